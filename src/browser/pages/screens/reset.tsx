import { HiddenUsername, isRememberChecked, RememberCheckbox } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { NewPasswordField } from "../form/new-password.tsx";
import { Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { accessTexts, t } from "../shell/texts.ts";
import { BackToSignIn, completeSignIn } from "../signin/complete.tsx";
import { readPageLink } from "../signin/link.tsx";

export async function open(): Promise<void> {
  const opened = await readPageLink("reset");
  if (!opened) return;
  const { link, email, displayedEmail } = opened;

  const reset = (value: Values): Promise<void> =>
    completeSignIn(client.resetPassword({ link, password: value("password"), remember: isRememberChecked() }), {
      afterReset: true,
    });

  const { oauth, apiKeys } = config.features;
  const intro = [t.pages.resetIntro, oauth && accessTexts.resetEndsApps, apiKeys && accessTexts.resetEndsKeys];
  show(
    <Screen title={t.pages.resetTitle} footer={<BackToSignIn />}>
      <p class="muted">
        <strong class="own-line">{displayedEmail}</strong> {intro.filter(Boolean).join(" ")}
      </p>
      <Form submit={t.pages.savePassword} action={reset}>
        <HiddenUsername email={email} />
        <NewPasswordField label={t.pages.newPassword} email={email} autofocus />
        <RememberCheckbox />
      </Form>
    </Screen>,
  );
}
