import { canonicalEmail } from "../../../protocol/email.ts";
import type { CaptchaAction } from "../../../protocol/names.ts";
import { newAttempt } from "../../client/index.ts";
import { Captcha, withCaptcha } from "../form/captcha.tsx";
import { OwnEmailField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { nextUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { type client, config } from "../shell/site.ts";
import { beginStep, endStep, stepInProgress } from "../shell/step.ts";
import { t } from "../shell/texts.ts";
import { CheckMail, type Send } from "./check-mail.tsx";
import { BackToSignIn } from "./complete.tsx";
import { currentAccount, goOnward } from "./onward.tsx";

/** Shows "Check your email", which a reload keeps. `resend` is left out where sending again takes the form. */
export function showSent(sent: (email: string) => string, email: string, attempt: string, resend?: Send): void {
  beginStep("checkMail", { email, attempt });
  // A Turnstile token works once.
  show(
    <CheckMail
      sent={sent(email)}
      email={email}
      attempt={attempt}
      resend={config.turnstileSiteKey ? undefined : resend}
    />,
  );
}

/** After a reload or the Back button. Answers whether a mail had been asked for on this page. */
export async function resumeSent(sent: (email: string) => string, sender?: (email: string) => Send): Promise<boolean> {
  const step = stepInProgress("checkMail");
  if (!step) return false;
  const account = await currentAccount();
  if (account?.user.emailVerified && account.user.email === canonicalEmail(step.email)) {
    endStep();
    await goOnward(account);
  } else showSent(sent, step.email, step.attempt, sender?.(step.email));
  return true;
}

interface AskProps {
  title: string;
  intro: string;
  captchaAction: CaptchaAction;
  send: typeof client.sendMagicLink;
}

/** Asks for an address to mail a link and a code to. */
export async function askForLink({ title, intro, captchaAction, send }: AskProps): Promise<void> {
  const sender =
    (email: string): Send =>
    (attempt) =>
      withCaptcha((captcha) => send({ email, next: nextUrl(), captcha, attempt }));
  if (await resumeSent(t.pages.sentIfKnown, sender)) return;

  async function ask(value: Values): Promise<void> {
    const [email, attempt] = [value("email").trim(), newAttempt()];
    await sender(email)(attempt);
    showSent(t.pages.sentIfKnown, email, attempt, sender(email));
  }

  show(
    <Screen title={title} footer={<BackToSignIn />}>
      <p class="muted">{intro}</p>
      <Form submit={t.pages.sendLink} action={ask}>
        <OwnEmailField autofocus />
        <Captcha action={captchaAction} />
      </Form>
    </Screen>,
  );
}
