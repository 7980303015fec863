import { hasCode } from "../../client/error.ts";
import { HiddenUsername, isRememberChecked, PasswordField, RememberCheckbox } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { pageUrl } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { getStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { BackToSignIn, completeSignIn } from "../signin/complete.tsx";
import { readPageLink, type ValidLink } from "../signin/link.tsx";
import { providerLoginError } from "../signin/provider-error.ts";
import { Divider, Providers } from "../signin/providers.tsx";
import { currentAccount } from "../signin/redirect.tsx";

export async function open(): Promise<void> {
  const opened = await readPageLink("verify");
  if (!opened) return;
  const account = await currentAccount();
  const attempt = getStored("attempt") ?? undefined;
  const isOwn = account?.user.email === opened.email;
  if (!isOwn && !attempt) return show(<ConfirmWithCredential {...opened} />);
  show(<Confirm opened={opened} remember={isOwn ? account?.session.remember : undefined} attempt={attempt} />);
}

/** `remember` is that of the user's sign-in, if they have one. */
function Confirm({ opened, remember, attempt }: { opened: ValidLink; remember?: boolean; attempt?: string }) {
  async function verify(): Promise<void> {
    try {
      await completeSignIn(
        client.verifyEmail({ link: opened.link, attempt, remember: remember ?? isRememberChecked() }),
      );
    } catch (error) {
      if (!hasCode(error, "password_required")) throw error;
      // The sign-in ended while this page was open, or this browser registered another address.
      show(<ConfirmWithCredential {...opened} />);
    }
  }

  return (
    <Screen title={t.pages.verifyTitle}>
      <p>{t.pages.confirmAddress(opened.shown)}</p>
      <Form submit={t.pages.confirm} action={verify}>
        {remember === undefined && <RememberCheckbox />}
      </Form>
    </Screen>
  );
}

/** The link alone would let an address's owner switch on a password or a provider that a stranger chose. */
function ConfirmWithCredential({ link, email, shown, next }: ValidLink) {
  const verify = (value: Values): Promise<void> =>
    completeSignIn(client.verifyEmail({ link, password: value("password"), remember: isRememberChecked() }));
  const here = pageUrl("verify", { next: undefined });
  const error = providerLoginError();

  return (
    <Screen title={t.pages.verifyTitle} footer={<BackToSignIn />}>
      {error && <Note kind="error">{error}</Note>}
      <p class="muted">
        <strong class="own-line">{shown}</strong> {t.pages.verifyIntro}
      </p>
      <Form submit={t.pages.confirm} action={verify}>
        <HiddenUsername email={email} />
        <PasswordField autofocus aside={<a href={pageUrl("forgot", { next })}>{t.pages.forgot}</a>} />
        <RememberCheckbox />
      </Form>
      <Divider text={t.pages.verifyNoPassword} />
      <Providers home={here} next={here} />
    </Screen>
  );
}
