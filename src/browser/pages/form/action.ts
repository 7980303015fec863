import { useRef, useState } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import { describeError, type Problem } from "../shell/errors.ts";
import { navigate, pageName, pageUrl, redirectToReauthenticate, redirectToSecondFactor } from "../shell/navigate.ts";

/** An async task that the user starts. If it resolves to a string, that string is shown as a success message. */
export type Action<Input = void> = (input: Input) => Promise<unknown>;

interface State {
  busy?: boolean;
  problem?: Problem;
  success?: string;
}

/** Runs one action at a time and tracks its state. Errors that need another page cause a redirect. */
export function useAction() {
  const [state, setState] = useState<State>({});
  // A ref, because state changes only at the next render and a double click can be faster than that.
  const running = useRef(false);

  async function run(action: Action): Promise<void> {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      const result = await action();
      setState({ success: typeof result === "string" ? result : undefined });
    } catch (error) {
      if (hasCode(error, "fresh_login_required")) await redirectToReauthenticate();
      if (hasCode(error, "second_factor_missing")) {
        // An operator with one factor must sign in again. The second-factor page would find nothing missing and
        // redirect straight back.
        await (error.reason === "operatorOneFactor" ? redirectToReauthenticate("operator") : redirectToSecondFactor());
      }
      if (hasCode(error, "unauthenticated")) await navigate(pageName() === "orgs" ? location.href : pageUrl("login"));
      // Another tab may have used this page's link. Render the page again so that it shows the current state.
      if (hasCode(error, "invalid_link") && !error.reason && location.hash) await navigate(location.href);
      setState({ problem: describeError(error) });
    }
    running.current = false;
  }

  return { ...state, run, clear: (): void => setState({ busy: running.current ?? false }) };
}
