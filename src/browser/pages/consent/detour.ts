/** The ways from a question to a sign-in, each of which ends at the same question. */
import { hasCode } from "../../client/error.ts";
import type { OwnAccount } from "../../client/index.ts";
import { jot } from "../shell/jot.ts";
import { asNext, go, goForSecondFactor, goSignInAgain, pageName, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";

const notice = (): string => (pageName() === "device" ? "forDevice" : "forApp");

/** `renewed` tells this page that it has already asked for a newer sign-in. */
function here({ renewed = false } = {}): string {
  const url = new URL(location.href);
  url.searchParams.delete("retry");
  if (renewed) url.searchParams.set("renewed", "1");
  return asNext(url);
}

/**
 * Leads to what this browser lacks: a sign-in, a confirmed address, a second factor, or else a newer sign-in.
 * Each of those pages waits for the person, so none can send them straight back. `hint` fills in the address.
 */
export function goForSignIn(account: OwnAccount | undefined, hint?: string): Promise<never> {
  if (!account) return go(pageUrl("login", { next: here(), notice: notice(), hint }));
  if (!account.user.emailVerified) return go(pageUrl("account", { next: here() }));
  if (account.secondFactorMissing) return goForSecondFactor();
  return go(pageUrl("login", { fresh: "1", next: here({ renewed: true }), notice: notice(), hint }));
}

/** For a call that fails because the sign-in has ended or aged since the page was drawn. */
export function detourOrThrow(error: unknown): Promise<never> {
  if (hasCode(error, "unauthenticated")) return goForSignIn(undefined);
  if (hasCode(error, "fresh_login_required")) return goSignInAgain(notice());
  throw error;
}

export async function switchAccount(): Promise<never> {
  await client.logout();
  jot("email", null);
  return goForSignIn(undefined);
}
