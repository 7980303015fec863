/** Who a provider's identity belongs to. */

import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { cleanName } from "../../../protocol/fields.ts";
import { requestLocale } from "../../../protocol/language.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import type { RequestContext } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { type IdentityRow, identityAt } from "../../base/store/identities.ts";
import { findUserByEmail, type UserRecord } from "../../base/store/users.ts";
import { requestLink } from "../../core/jobs/queue.ts";
import { checkSessionById } from "../../core/sessions/check.ts";
import { applyLoginChanges, reissueSession, startSession } from "../../core/sessions/start.ts";
import { createUser } from "../../core/users/create.ts";
import { needsInvitation } from "../../core/users/signup.ts";
import type { Profile } from "./provider.ts";
import { findUserByIdentity } from "./store.ts";

export function signInWithProfile(
  c: RequestContext,
  profile: Profile,
  remember: boolean,
  next?: string,
): Promise<SignedIn> {
  return withSecondLook(() => signIn(c, profile, remember, next));
}

/**
 * Adds an identity to the user of a sign-in that still stands, whatever address it has.
 * One that belongs to someone else is never moved.
 */
export function linkProfile(c: RequestContext, tokenId: string, profile: Profile): Promise<SignedIn> {
  return withSecondLook(() => link(c, tokenId, identityOf(profile)));
}

/** The trip or ID token is spent by now, so whoever loses a race cannot simply send the request again. */
function withSecondLook(attempt: () => Promise<SignedIn>): Promise<SignedIn> {
  return attempt().catch((error: unknown) => (isApiError(error, "conflict") ? attempt() : Promise.reject(error)));
}

async function signIn(
  c: RequestContext,
  profile: Profile,
  remember: boolean,
  next: string | undefined,
): Promise<SignedIn> {
  const { email, vouched } = profile;
  const identity = identityOf(profile);
  const arrival = { method: `openid:${profile.provider}`, remember, next, usedIdentity: identity };
  const joining = { ...arrival, identity, provesAddress: true };

  const known = await findUserByIdentity(c.env.DB, identity);
  if (known) {
    const claims = vouched && email === known.email && !known.emailVerified;
    return startSession(c, known, claims ? joining : arrival, "one factor");
  }
  if (!email) throw new ApiError("email_required");
  // Anyone can name an address at such a provider. Whether it has an account or an invitation is not theirs to learn.
  if (!vouched && needsInvitation(c, email)) throw new ApiError("signup_closed", { reason: "addressUnproved" });

  const holder = await findUserByEmail(c.env.DB, email);
  if (holder) {
    const linked = await subjectAt(c, holder, identity.provider);
    if (linked === identity.subject) throw new ApiError("conflict");
    // A second subject with the same address may be that address's next holder.
    if (!vouched || (holder.emailVerified && linked)) throw new ApiError("account_exists");
    return startSession(c, holder, joining, "one factor");
  }

  const name = cleanName(profile.name ?? "");
  const user = await createUser(
    c,
    { email, emailVerified: vouched, name, locale: requestLocale(c.request), timezone: null },
    { identity },
  );
  if (!user) throw new ApiError("conflict");
  // The account exists now, so a queue that is down must not stop the sign-in: the page offers to send the link again.
  if (!vouched) await requestLink(c, "verify", email, { next }).catch((error) => logFailure("No link was sent", error));
  return startSession(c, user, arrival, "one factor");
}

async function link(c: RequestContext, tokenId: string, identity: IdentityRow): Promise<SignedIn> {
  const signin = await checkSessionById(c, tokenId);
  if (typeof signin === "string") throw new ApiError("unauthenticated");
  const { user, token } = signin;
  const owner = await findUserByIdentity(c.env.DB, identity);
  if (owner && owner.uid !== user.uid) throw new ApiError("account_exists", { reason: "identityTaken" });
  const linked = await subjectAt(c, user, identity.provider);
  if (linked && linked !== identity.subject) throw new ApiError("account_exists", { reason: "providerLinked" });
  if (!linked)
    await applyLoginChanges({ ...c, authority: token }, user, {
      method: token.method,
      remember: token.remember,
      identity,
    });
  return reissueSession(c, user, signin);
}

function identityOf({ provider, subject, email }: Profile): IdentityRow {
  return { provider, subject, email: email ?? null };
}

/** A user has at most one identity at each provider. */
async function subjectAt({ env }: RequestContext, { uid }: UserRecord, provider: string): Promise<string | undefined> {
  return (await first(env.DB, identityAt(uid, provider)))?.subject;
}
