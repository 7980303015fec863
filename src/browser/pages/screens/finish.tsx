import { SplitkeyError } from "../../client/index.ts";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { getStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { completeSignIn } from "../signin/complete.tsx";

/** Where a trip to a provider ends. It needs no click, because it works only in the browser that began the trip. */
export async function open(): Promise<void> {
  const link = location.hash;
  const home = new URL(getStored("trip") ?? pageUrl(client.key() ? "account" : "login"), location.origin);
  // The trip's secret leaves the URL, and a mailed link that waited for this sign-in comes back.
  history.replaceState(null, "", location.pathname + home.hash);
  const refusal = new URLSearchParams(link.slice(1)).get("error");
  // A reload finds the trip over, and its secret gone.
  if (!refusal && !new URLSearchParams(link.slice(1)).has("id")) return navigate(home.href);
  if (refusal) return returnWithError(home, refusal);

  show(<Screen title={t.pages.finishing} />);
  try {
    await completeSignIn(client.finishProvider({ link }));
  } catch (error) {
    if (!(error instanceof SplitkeyError)) throw error;
    await returnWithError(home, error.reason ?? error.code);
  }
}

/** Goes back to the page that the trip left from, which says what went wrong. */
function returnWithError(home: URL, problem: string): Promise<never> {
  // The Back button repeats a trip that has worked.
  const isRepeat =
    ["invalid_link", "challengeOver"].includes(problem) &&
    client.key() &&
    home.pathname === pageUrl("login", { next: undefined });
  if (!isRepeat || home.searchParams.has("fresh")) home.searchParams.set("error", problem);
  return navigate(home.href);
}
