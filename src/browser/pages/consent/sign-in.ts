/** The ways from a question to a sign-in, each of which ends at the same question. */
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

/** `renewed` tells this page that it has already asked for a newer sign-in. */
function returnUrl({ renewed = false } = {}): string {
  const url = new URL(location.href);
  url.searchParams.delete("retry");
  if (renewed) url.searchParams.set("renewed", "1");
  return toNextParam(url);
}

/**
 * Leads to what this browser lacks: a sign-in, a confirmed address, a second factor, or else a newer sign-in.
 * Each of those pages waits for the person, so none can send them straight back. `hint` fills in the address.
 */
export function redirectToSignIn(account: OwnAccount | undefined, hint?: string): Promise<never> {
  if (!account) return navigate(pageUrl("login", { next: returnUrl(), notice: notice(), hint }));
  if (!account.user.emailVerified) return navigate(pageUrl("account", { next: returnUrl() }));
  if (account.secondFactorMissing) return redirectToSecondFactor();
  return navigate(pageUrl("login", { fresh: "1", next: returnUrl({ renewed: true }), notice: notice(), hint }));
}

/** For a call that fails because the sign-in has ended or aged since the page was drawn. */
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
