import { shownAddress } from "../../../protocol/shown-address.ts";
import { hasCode } from "../../client/error.ts";
import { Field, RememberBox, remembered, Username } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { NewPasswordField } from "../form/new-password.tsx";
import { pageUrl } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { BackToSignIn, complete } from "../signin/complete.tsx";
import { Done } from "../signin/link.tsx";
import { currentAccount } from "../signin/onward.tsx";
import { browserProfile } from "../signin/profile.ts";
import { Divider, Providers } from "../signin/providers.tsx";
import { tripError } from "../signin/trip-error.ts";

export async function open(): Promise<void> {
  const link = location.hash;
  const invited = await client.inspectInvitation(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
  if (!invited) return showDead();

  function accept(value: Values): Promise<void> {
    const details = { password: value("password"), name: value("name").trim() || undefined, ...browserProfile() };
    return complete(client.registerInvited({ link, ...details, remember: remembered() }));
  }

  const error = tripError();
  show(
    <Screen title={t.pages.invitedTitle}>
      {error && <Note kind="error">{error}</Note>}
      <p class="muted">
        <strong class="own-line">{shownAddress(invited.email)}</strong> {t.pages.invitedIntro}
      </p>
      <Providers home={pageUrl("invitation")} />
      <Divider />
      <Form submit={t.pages.register} action={accept}>
        <Field name="name" label={t.pages.name} autocomplete="name" maxlength={100} optional autofocus />
        <Username email={invited.email} />
        <NewPasswordField label={t.pages.password} email={invited.email} />
        <RememberBox />
      </Form>
    </Screen>,
  );
}

async function showDead(): Promise<void> {
  const account = await currentAccount();
  if (account?.user.emailVerified) return show(<Done account={account} />);
  show(
    <Screen title={location.hash ? t.pages.deadLinkTitle : t.pages.noLinkTitle} footer={<BackToSignIn />}>
      <p>{location.hash ? t.pages.deadInvitation : t.pages.noInvitation}</p>
    </Screen>,
  );
}
