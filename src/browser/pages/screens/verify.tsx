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
  const isSameUser = account?.user.email === opened.email;
  if (!isSameUser && !attempt) return show(<ConfirmWithCredential {...opened} />);
  show(<Confirm opened={opened} remember={isSameUser ? account?.session.remember : undefined} attempt={attempt} />);
}

/** `remember` comes from the user's current session. It is undefined if they have none. */
function Confirm({ opened, remember, attempt }: { opened: ValidLink; remember?: boolean; attempt?: string }) {
  async function verify(): Promise<void> {
    try {
      await completeSignIn(
        client.verifyEmail({ link: opened.link, attempt, remember: remember ?? isRememberChecked() }),
      );
    } catch (error) {
      if (!hasCode(error, "password_required")) throw error;
      // The session ended while this page was open, or this browser has since registered another email address.
      show(<ConfirmWithCredential {...opened} />);
    }
  }

  return (
    <Screen title={t.pages.verifyTitle}>
      <p>{t.pages.confirmAddress(opened.displayedEmail)}</p>
      <Form submit={t.pages.confirm} action={verify}>
        {remember === undefined && <RememberCheckbox />}
      </Form>
    </Screen>
  );
}

/**
 * Asks for the password or a provider login as well as the link. Otherwise the owner of an email address could activate
 * a password or provider that an attacker registered with that address.
 */
function ConfirmWithCredential({ link, email, displayedEmail, next }: ValidLink) {
  const verify = (value: Values): Promise<void> =>
    completeSignIn(client.verifyEmail({ link, password: value("password"), remember: isRememberChecked() }));
  const here = pageUrl("verify", { next: undefined });
  const error = providerLoginError();

  return (
    <Screen title={t.pages.verifyTitle} footer={<BackToSignIn />}>
      {error && <Note kind="error">{error}</Note>}
      <p class="muted">
        <strong class="own-line">{displayedEmail}</strong> {t.pages.verifyIntro}
      </p>
      <Form submit={t.pages.confirm} action={verify}>
        <HiddenUsername email={email} />
        <PasswordField autofocus aside={<a href={pageUrl("forgot", { next })}>{t.pages.forgot}</a>} />
        <RememberCheckbox />
      </Form>
      <Divider text={t.pages.verifyNoPassword} />
      <Providers returnTo={here} next={here} />
    </Screen>
  );
}
