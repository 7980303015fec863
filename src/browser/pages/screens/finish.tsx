import { SplitkeyError } from "../../client/index.ts";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { getStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";

/**
 * The last step of a provider login. No click is needed, because it works only in the browser that started the login.
 */
export async function open(): Promise<void> {
  const link = location.hash;
  const returnTo = new URL(getStored("trip") ?? pageUrl(client.key() ? "account" : "login"), location.origin);
  // Remove the login's secret from the URL, and restore any emailed link that was waiting for this sign-in.
  history.replaceState(null, "", location.pathname + returnTo.hash);
  const errorCode = new URLSearchParams(link.slice(1)).get("error");
  // After a reload, the login has finished and its secret is no longer in the URL.
  if (!errorCode && !new URLSearchParams(link.slice(1)).has("id")) return navigate(returnTo.href);
  if (errorCode) return returnWithError(returnTo, errorCode);

  show(<Screen title={t.pages.finishing} />);
  try {
    await completeSignIn(client.finishProvider({ link }));
  } catch (error) {
    if (!(error instanceof SplitkeyError)) throw error;
    await returnWithError(returnTo, error.reason ?? error.code);
  }
}

/** Returns to the page where the provider login started. That page shows the error. */
function returnWithError(returnTo: URL, problem: string): Promise<never> {
  // The Back button can repeat a login that has already succeeded. Show no error in that case.
  const isRepeat =
    ["invalid_link", "challengeOver"].includes(problem) &&
    client.key() &&
    returnTo.pathname === pageUrl("login", { next: undefined });
  if (!isRepeat || returnTo.searchParams.has("fresh")) returnTo.searchParams.set("error", problem);
  return navigate(returnTo.href);
}
