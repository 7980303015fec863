/** Redirects from the consent and device pages to sign-in. Each one returns to the same request afterwards. */
import { hasCode } from "../../client/error.ts";
import type { OwnAccount } from "../../client/index.ts";
import {
  navigate,
  pageName,
  pageUrl,
  redirectToReauthenticate,
  redirectToSecondFactor,
  toNextParam,
} from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";

const notice = (): string => (pageName() === "device" ? "forDevice" : "forApp");

/** This page as a `next` parameter. `renewed` records that it has already asked for a more recent sign-in. */
function returnUrl({ renewed = false } = {}): string {
  const url = new URL(location.href);
  url.searchParams.delete("retry");
  if (renewed) url.searchParams.set("renewed", "1");
  return toNextParam(url);
}

/**
 * Redirects to whatever is missing: a session, a verified email address, a second factor or a more recent sign-in. Each
 * of those pages waits for user input, so there can be no redirect loop. `hint` prefills the email address.
 */
export function redirectToSignIn(account: OwnAccount | undefined, hint?: string): Promise<never> {
  if (!account) return navigate(pageUrl("login", { next: returnUrl(), notice: notice(), hint }));
  if (!account.user.emailVerified) return navigate(pageUrl("account", { next: returnUrl() }));
  if (account.secondFactorMissing) return redirectToSecondFactor();
  return navigate(pageUrl("login", { fresh: "1", next: returnUrl({ renewed: true }), notice: notice(), hint }));
}

/** Handles a call that failed because the session has ended or become too old since the page was rendered. */
export function signInOrThrow(error: unknown): Promise<never> {
  if (hasCode(error, "unauthenticated")) return redirectToSignIn(undefined);
  if (hasCode(error, "fresh_login_required")) return redirectToReauthenticate(notice());
  throw error;
}

export async function switchAccount(): Promise<never> {
  await client.logout();
  setStored("email", null);
  return redirectToSignIn(undefined);
}
