import { useState } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import type { SignedIn } from "../../client/index.ts";
import { Button } from "../form/button.tsx";
import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { navigate, pageUrl, query } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { beginStep, endStep, type Steps } from "../shell/step.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { redirectAfterSignIn, useRedirectOnSignInElsewhere } from "./redirect.tsx";

type PendingChallenge = Steps["secondFactor"];

/** A challenge lasts five minutes. */
const CHALLENGE_MS = 300_000;

/** The last step of every sign-in method. Asks for the second factor if one is required, and then redirects. */
export async function completeSignIn(attempt: Promise<SignedIn>, { afterReset = false } = {}): Promise<void> {
  try {
    await afterSignIn(await attempt, afterReset);
  } catch (error) {
    if (!hasCode(error, "second_factor_required") || !error.challenge) throw error;
    const pending = { challenge: error.challenge, afterReset, until: Date.now() + CHALLENGE_MS };
    beginStep("secondFactor", pending);
    show(<SecondFactor {...pending} />);
  }
}

/**
 * Shows the second-factor form again after a reload, when the password is gone or the link has been used. Returns false
 * if the challenge has expired.
 */
export function resumeSecondFactor(pending: PendingChallenge): boolean {
  const isValid = pending.until > Date.now();
  if (isValid) show(<SecondFactor {...pending} />);
  else endStep();
  return isValid;
}

function afterSignIn(signedIn: SignedIn, afterReset: boolean): Promise<void> {
  endStep();
  setStored("attempt", null);
  setStored("email", null);
  setStored("last", signedIn.session.method.replace(/^reset$/, "password"));
  return afterReset
    ? navigate(pageUrl("account", { review: "1", next: signedIn.next }))
    : redirectAfterSignIn(signedIn);
}

export function BackToSignIn() {
  return (
    <a href={pageUrl("login")} onClick={endStep}>
      {t.pages.backToSignIn}
    </a>
  );
}

function SecondFactor({ challenge, afterReset }: PendingChallenge) {
  useRedirectOnSignInElsewhere();
  const [recovery, setRecovery] = useState(!challenge.methods.includes("totp"));

  async function answer(value: Values): Promise<void> {
    const signedIn = await client.secondFactor({ challenge, code: value("code") }).catch((error: unknown) => {
      if (!hasCode(error, "invalid_link") && !(hasCode(error, "rate_limited") && error.reason === "codesUsedUp"))
        throw error;
      endStep();
      return navigate(pageUrl("login", { error: error.reason ?? "challengeOver", fresh: query("fresh") }));
    });
    await afterSignIn(signedIn, afterReset);
  }

  return (
    <Screen title={t.pages.secondFactorTitle} footer={<BackToSignIn />}>
      <p class="muted">{recovery ? t.pages.recoveryIntro : t.pages.codeIntro}</p>
      <Form submit={t.pages.continue} action={answer}>
        <Field
          name="code"
          label={recovery ? t.pages.recoveryCode : t.pages.code}
          inputmode={recovery ? "text" : "numeric"}
          autocomplete="one-time-code"
          autofocus
          {...NO_AUTOCORRECT}
        />
      </Form>
      {challenge.methods.length > 1 && (
        <Button look="plain" onClick={() => setRecovery(!recovery)}>
          {recovery ? t.pages.useAuthenticator : t.pages.useRecovery}
        </Button>
      )}
    </Screen>
  );
}
