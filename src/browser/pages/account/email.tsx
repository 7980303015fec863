import { useState } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import { newAttempt } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { EmailField } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { Note } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { beginStep, stepInProgress } from "../shell/step.ts";
import { t } from "../shell/texts.ts";
import { CodeForm, InboxLink } from "../signin/check-email.tsx";
import { RevocationWarning } from "./delegated.tsx";
import type { SectionProps } from "./overview.ts";
import { CurrentPassword, InlineForm, Section } from "./parts.tsx";

/**
 * The existing verification email was requested elsewhere, so its code does not work here. A new email is needed first.
 */
export function VerifyEmail({ account: { user } }: SectionProps) {
  const [attempt, setAttempt] = useState(stepInProgress("checkMail")?.attempt);
  const send = (attempt: string): Promise<void> => client.resendVerification({ next: nextUrl(), attempt });

  async function sendFirst(): Promise<void> {
    const firstAttempt = newAttempt();
    await send(firstAttempt);
    beginStep("checkMail", { email: user.email, attempt: firstAttempt });
    setAttempt(firstAttempt);
  }

  const intro = (attempt ? t.pages.sentVerify : t.account.unverified)(displayEmail(user.email));
  return (
    <Section title={t.pages.verifyTitle} intro={intro}>
      {attempt && <CodeForm email={user.email} attempt={attempt} resend={send} />}
      <div class="buttons">
        {!attempt && (
          <ActionButton look="primary" action={sendFirst}>
            {t.account.resend}
          </ActionButton>
        )}
        <InboxLink />
      </div>
    </Section>
  );
}

export function Email({ account: { user, hasPassword, pendingEmail }, delegated, reload }: SectionProps) {
  async function change(value: Values): Promise<void> {
    await client.changeEmail({ email: value("email"), currentPassword: value("currentPassword") });
    await reload();
  }

  return (
    <Section title={t.account.emailTitle} intro={displayEmail(user.email)}>
      {pendingEmail && <Note>{t.account.pendingEmail(displayEmail(pendingEmail))}</Note>}
      <div class="buttons">
        <InlineForm opener={t.account.changeEmail} submit={t.pages.sendLink} action={change}>
          <EmailField label={t.account.newEmail} autocomplete="email" />
          {hasPassword && <CurrentPassword />}
          <RevocationWarning {...delegated} />
        </InlineForm>
        {pendingEmail && <InboxLink />}
      </div>
    </Section>
  );
}
