import { canonicalEmail } from "../../../protocol/email.ts";
import type { CaptchaAction } from "../../../protocol/names.ts";
import { newAttempt } from "../../client/index.ts";
import { Captcha, withCaptcha } from "../form/captcha.tsx";
import { SignInEmailField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { type client, config } from "../shell/site.ts";
import { beginStep, endStep, stepInProgress } from "../shell/step.ts";
import { t } from "../shell/texts.ts";
import { CheckEmail, type SendEmail } from "./check-email.tsx";
import { BackToSignIn } from "./complete.tsx";
import { currentAccount, redirectAfterSignIn } from "./redirect.tsx";

/** Shows "Check your email", which survives a reload. Without `resend`, "Send again" returns to the form. */
export function showCheckEmail(
  sent: (email: string) => string,
  email: string,
  attempt: string,
  resend?: SendEmail,
): void {
  beginStep("checkMail", { email, attempt });
  // Turnstile tokens are single-use, so with Turnstile the user must resend from the form.
  show(
    <CheckEmail
      sent={sent(email)}
      email={email}
      attempt={attempt}
      resend={config.turnstileSiteKey ? undefined : resend}
    />,
  );
}

/**
 * Restores "Check your email" after a reload or the Back button. Returns false if no email was requested on this page.
 */
export async function resumeCheckEmail(
  sent: (email: string) => string,
  sender?: (email: string) => SendEmail,
): Promise<boolean> {
  const step = stepInProgress("checkMail");
  if (!step) return false;
  const account = await currentAccount();
  if (account?.user.emailVerified && account.user.email === canonicalEmail(step.email)) {
    endStep();
    await redirectAfterSignIn(account);
  } else showCheckEmail(sent, step.email, step.attempt, sender?.(step.email));
  return true;
}

interface LinkRequestProps {
  title: string;
  intro: string;
  captchaAction: CaptchaAction;
  send: typeof client.sendMagicLink;
}

/** Shows a form that asks for an email address and sends a link and a code to it. */
export async function showLinkRequestForm({ title, intro, captchaAction, send }: LinkRequestProps): Promise<void> {
  const sender =
    (email: string): SendEmail =>
    (attempt) =>
      withCaptcha((captcha) => send({ email, next: nextUrl(), captcha, attempt }));
  if (await resumeCheckEmail(t.pages.sentIfKnown, sender)) return;

  async function requestLink(value: Values): Promise<void> {
    const [email, attempt] = [value("email").trim(), newAttempt()];
    await sender(email)(attempt);
    showCheckEmail(t.pages.sentIfKnown, email, attempt, sender(email));
  }

  show(
    <Screen title={title} footer={<BackToSignIn />}>
      <p class="muted">{intro}</p>
      <Form submit={t.pages.sendLink} action={requestLink}>
        <SignInEmailField autofocus />
        <Captcha action={captchaAction} />
      </Form>
    </Screen>,
  );
}
