import { type PropsWithChildren, useRef } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import { type LinkToken, newAttempt } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { Field, isRememberChecked, NO_AUTOCORRECT, RememberCheckbox } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { navigate, pageName, pageUrl } from "../shell/navigate.ts";
import { Screen } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { beginStep } from "../shell/step.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { BackToSignIn, completeSignIn } from "./complete.tsx";
import { useRedirectOnSignInElsewhere } from "./redirect.tsx";

/** Requests the email, with a code that is bound to this attempt. */
export type SendEmail = (attempt: string) => Promise<void>;

interface Props {
  email: string;
  attempt: string;
  resend: SendEmail | undefined;
}

export function CheckEmail({ sent, ...props }: Props & { sent: string }) {
  useRedirectOnSignInElsewhere();
  return (
    <Screen title={t.pages.checkMail} footer={<BackToSignIn />}>
      <p>{sent}</p>
      <CodeForm {...props}>
        <ActionButton look="plain" action={() => backToForm(props.email)}>
          {t.pages.changeAddress}
        </ActionButton>
      </CodeForm>
      {config.features.inbox ? <InboxLink /> : <p class="muted small">{t.pages.noMail}</p>}
    </Screen>
  );
}

function backToForm(email: string): Promise<never> {
  setStored("email", email);
  return navigate(location.href);
}

/** Accepts the code from the email, and then continues as the email's link would. */
export function CodeForm({ email, attempt, resend, children }: PropsWithChildren<Props>) {
  // A code is single-use. Keep the link it was exchanged for, so that the following step can be retried.
  const state = useRef<{ attempt: string; isExhausted?: boolean; link?: LinkToken }>({ attempt }).current ?? {
    attempt,
  };

  async function redeem(value: Values): Promise<void> {
    state.link ??= await client.redeemCode({ attempt: state.attempt, code: value("code") }).catch((error: unknown) => {
      state.isExhausted = hasCode(error, "invalid_credentials") && error.reason === "mailedCodeOver";
      throw error;
    });
    const { link } = state;
    const remember = isRememberChecked();
    const page = `${pageUrl(link.kind, { next: undefined })}#id=${link.id}&key=${link.key}`;
    if (link.kind === "magic-link") return completeSignIn(client.loginWithMagicLink({ link, remember }));
    if (link.kind !== "verify") return navigate(page);
    await completeSignIn(client.verifyEmail({ link, attempt: state.attempt, remember })).catch((error: unknown) => {
      if (hasCode(error, "password_required")) return navigate(page);
      throw error;
    });
  }

  async function sendAgain(): Promise<string> {
    if (!resend) return backToForm(email);
    // Reuse the attempt where possible. Its last code then stays valid if the email rate limit blocks the new email.
    const next = state.isExhausted || state.link ? newAttempt() : state.attempt;
    await resend(next);
    Object.assign(state, { attempt: next, isExhausted: false, link: undefined });
    beginStep("checkMail", { email, attempt: next });
    return t.pages.resent;
  }

  return (
    <>
      <Form submit={t.pages.continue} action={redeem}>
        <Field
          name="code"
          label={t.pages.code}
          inputmode="numeric"
          autocomplete="one-time-code"
          autofocus
          {...NO_AUTOCORRECT}
        />
        {(pageName() === "register" || pageName() === "magic-link") && <RememberCheckbox />}
      </Form>
      <div class="buttons quiet">
        <ActionButton look="plain" action={sendAgain}>
          {t.pages.resend}
        </ActionButton>
        {children}
      </div>
    </>
  );
}

export function InboxLink() {
  if (!config.features.inbox) return null;
  return (
    <a class="button" href={pageUrl("inbox", { next: undefined })}>
      {t.pages.openInbox}
    </a>
  );
}
