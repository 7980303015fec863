import { newAttempt } from "../../client/index.ts";
import { Captcha, withCaptcha } from "../form/captcha.tsx";
import { Field, SignInEmailField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { NewPasswordField } from "../form/new-password.tsx";
import { nextUrl, pageUrl } from "../shell/navigate.ts";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { browserProfile } from "../signin/profile.ts";
import { Divider, Providers } from "../signin/providers.tsx";
import { resumeCheckEmail, showCheckEmail } from "../signin/request-link.tsx";

export async function open(): Promise<void> {
  if (await resumeCheckEmail(sentMessage)) return;
  const footer = (
    <>
      {t.pages.haveAccount} <a href={pageUrl("login")}>{t.pages.signIn}</a>
    </>
  );
  show(
    <Screen title={t.pages.register} footer={footer}>
      {config.signup !== "open" && <Note>{t.pages.signup[config.signup]}</Note>}
      <Providers returnTo={pageUrl("login")} />
      <Divider />
      <Form submit={t.pages.register} action={register}>
        <Field name="name" label={t.pages.name} autocomplete="name" maxlength={100} optional autofocus />
        <SignInEmailField />
        <NewPasswordField label={t.pages.password} />
        <Captcha action="register" />
      </Form>
    </Screen>,
  );
}

async function register(value: Values): Promise<void> {
  const email = value("email").trim();
  const details = { email, password: value("password"), name: value("name").trim() || undefined, next: nextUrl() };
  async function send(attempt: string): Promise<void> {
    await withCaptcha((captcha) => client.register({ ...details, ...browserProfile(), captcha, attempt }));
    // With the saved attempt, the verification link needs no password in this browser. The attempt alone gives no
    // access.
    setStored("attempt", attempt);
  }
  const attempt = newAttempt();
  await send(attempt);
  showCheckEmail(sentMessage, email, attempt, send);
}

function sentMessage(email: string): string {
  return config.signup === "open" ? t.pages.sentVerify(email) : t.pages.sentIfAdmitted(email);
}
