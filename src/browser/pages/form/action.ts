import { useRef, useState } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import { describeError, type Problem } from "../shell/errors.ts";
import { navigate, pageName, pageUrl, redirectToReauthenticate, redirectToSecondFactor } from "../shell/navigate.ts";

/** Work that a person starts. It may answer with a sentence that reports its success. */
export type Action<Input = void> = (input: Input) => Promise<unknown>;

interface State {
  busy?: boolean;
  problem?: Problem;
  success?: string;
}

/** Runs an action one at a time, and tracks how it went. */
export function useAction() {
  const [state, setState] = useState<State>({});
  // State changes only at the next render, and a double click is quicker.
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
        // The second-factor page would find nothing missing from an operator's sign-in, and lead straight back.
        await (error.reason === "operatorOneFactor" ? redirectToReauthenticate("operator") : redirectToSecondFactor());
      }
      if (hasCode(error, "unauthenticated")) await navigate(pageName() === "orgs" ? location.href : pageUrl("login"));
      // Another tab may have used this page's link. Drawn anew, the page says how things stand.
      if (hasCode(error, "invalid_link") && !error.reason && location.hash) await navigate(location.href);
      setState({ problem: describeError(error) });
    }
    running.current = false;
  }

  return { ...state, run, forget: (): void => setState({ busy: running.current ?? false }) };
}
