import { displayEmail } from "../../../protocol/display-email.ts";
import { hasCode } from "../../client/error.ts";
import type { InvitationInfo, SignedIn } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { Field, HiddenUsername, isRememberChecked, RememberCheckbox } from "../form/fields.tsx";
import { Form } from "../form/form.tsx";
import { NewPasswordField } from "../form/new-password.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Note, Screen } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";
import { browserProfile } from "../signin/profile.ts";
import { providerLoginError } from "../signin/provider-error.ts";
import { Divider, Providers } from "../signin/providers.tsx";
import { InvitationSummary } from "./summary.tsx";

/** Creates the account for an invited email address. */
export function RegisterInvited({ link, invited }: { link: string; invited: InvitationInfo }) {
  const { email, org } = invited;
  const [here, error] = [pageUrl("invitation"), providerLoginError()];

  async function register(password?: string): Promise<SignedIn> {
    const name = document.querySelector<HTMLInputElement>("[name=name]")?.value.trim() || undefined;
    const signedIn = await client
      .registerInvited({ link, password, name, ...browserProfile(), remember: isRememberChecked() })
      // The account was created in the meantime, perhaps in another browser. Render again to ask for a sign-in.
      .catch((error: unknown) => (hasCode(error, "account_exists") ? navigate(location.href) : Promise.reject(error)));
    if (!org) return signedIn;
    // If this fails, or a second factor is needed first, the invitation page offers a Join button afterwards.
    if (!signedIn.secondFactorMissing) await client.acceptInvitation(link).catch(() => {});
    return { ...signedIn, next: here };
  }

  return (
    <Screen title={t.pages.invitedTitle}>
      {error && <Note kind="error">{error}</Note>}
      {org && <InvitationSummary {...invited} />}
      <p class="muted">
        {!org && <strong class="own-line">{displayEmail(email)}</strong>}{" "}
        {org ? orgTexts.createToJoin : t.pages.invitedIntro}
      </p>
      <Providers returnTo={here} next={org && here} />
      <Divider />
      <Form
        submit={org ? orgTexts.createAndJoin : t.pages.register}
        action={(value) => completeSignIn(register(value("password")))}
      >
        <Field name="name" label={t.pages.name} autocomplete="name" maxlength={100} optional autofocus={!org} />
        <HiddenUsername email={email} />
        <NewPasswordField label={t.pages.password} email={email} />
        <RememberCheckbox />
      </Form>
      {config.features.magicLink && (
        <div class="choice">
          <ActionButton action={() => completeSignIn(register())}>{orgTexts.withoutPassword}</ActionButton>
          <p class="muted small">{orgTexts.withoutPasswordHint}</p>
        </div>
      )}
    </Screen>
  );
}
