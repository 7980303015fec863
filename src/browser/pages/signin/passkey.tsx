import { useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { SplitkeyError } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { isRememberChecked } from "../form/fields.tsx";
import { describeError } from "../shell/errors.ts";
import { Note } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { t } from "../shell/texts.ts";
import { completeSignIn } from "./complete.tsx";

/** A challenge lasts five minutes, so a page that stays open restarts the autofill request before then. */
const RENEW_AFTER_MS = 4 * 60_000;

/** The passkey button. It also offers passkeys through the browser's autofill. */
export function PasskeySignIn() {
  const [problem, setProblem] = useState<string | undefined>(undefined);
  const autofillStartedAt = useRef(0);

  async function startAutofill(): Promise<void> {
    if (document.hidden || Date.now() - (autofillStartedAt.current ?? 0) < RENEW_AFTER_MS) return;
    autofillStartedAt.current = Date.now();
    if (!(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
    let picked = false;
    const remember = (): boolean => {
      picked = true;
      return isRememberChecked();
    };
    try {
      await completeSignIn(client.loginWithPasskey({ autofill: true, remember }));
    } catch (error) {
      // Report no API error before the user has picked a passkey, because they have not asked for anything yet.
      if (picked || !(error instanceof SplitkeyError)) setProblem(describeError(error).message);
    }
  }

  async function openDialog(): Promise<void> {
    setProblem(undefined);
    // Stop restarting the autofill request, which would cancel the dialog.
    autofillStartedAt.current = Number.POSITIVE_INFINITY;
    try {
      await completeSignIn(client.loginWithPasskey({ remember: isRememberChecked }));
    } finally {
      autofillStartedAt.current = 0;
    }
  }

  useLayoutEffect(() => {
    startAutofill();
    const timer = setInterval(startAutofill, 2000);
    return () => clearInterval(timer);
  }, []);

  return (
    <>
      <ActionButton icon="passkey" action={openDialog}>
        {t.pages.withPasskey}
      </ActionButton>
      {problem && <Note kind="error">{problem}</Note>}
    </>
  );
}
