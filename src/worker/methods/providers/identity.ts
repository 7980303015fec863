/** Decides which user a provider identity belongs to: an existing user, a new user, or the user who is linking it. */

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
  return retryOnceOnConflict(() => signIn(c, profile, remember, next));
}

/**
 * Links an identity to the user of a session, if that session is still valid. The identity's email address does not
 * matter. An identity that belongs to another user is never moved.
 */
export function linkProfile(c: RequestContext, tokenId: string, profile: Profile): Promise<SignedIn> {
  return retryOnceOnConflict(() => link(c, tokenId, toIdentity(profile)));
}

/** The login or ID token is already consumed, so a client that loses a race cannot send the request again itself. */
function retryOnceOnConflict(attempt: () => Promise<SignedIn>): Promise<SignedIn> {
  return attempt().catch((error: unknown) => (isApiError(error, "conflict") ? attempt() : Promise.reject(error)));
}

async function signIn(
  c: RequestContext,
  profile: Profile,
  remember: boolean,
  next: string | undefined,
): Promise<SignedIn> {
  const { email, vouched: isVerified } = profile;
  const identity = toIdentity(profile);
  const login = { method: `openid:${profile.provider}`, remember, next, usedIdentity: identity };
  // Also links the identity and, if the account was unverified, claims it for the owner of the email address.
  const linkingLogin = { ...login, identity, provesAddress: true };

  const identityOwner = await findUserByIdentity(c.env.DB, identity);
  if (identityOwner) {
    const claimsAccount = isVerified && email === identityOwner.email && !identityOwner.emailVerified;
    return startSession(c, identityOwner, claimsAccount ? linkingLogin : login, "one factor");
  }
  if (!email) throw new ApiError("email_required");
  // Anyone can enter an unverified email address at a provider. They must not learn whether that address has an
  // account or an invitation.
  if (!isVerified && needsInvitation(c, email)) throw new ApiError("signup_closed", { reason: "addressUnproved" });

  const emailOwner = await findUserByEmail(c.env.DB, email);
  if (emailOwner) {
    const linkedSubject = await findLinkedSubject(c, emailOwner, identity.provider);
    if (linkedSubject === identity.subject) throw new ApiError("conflict");
    // A second subject with the same email address may be a different person, to whom the address was reassigned.
    if (!isVerified || (emailOwner.emailVerified && linkedSubject)) throw new ApiError("account_exists");
    return startSession(c, emailOwner, linkingLogin, "one factor");
  }

  const name = cleanName(profile.name ?? "");
  const user = await createUser(
    c,
    { email, emailVerified: isVerified, name, locale: requestLocale(c.request), timezone: null },
    { identity },
  );
  if (!user) throw new ApiError("conflict");
  // The account already exists, so a queue outage must not stop the sign-in. The page offers to resend the link.
  if (!isVerified) {
    await requestLink(c, "verify", email, { next }).catch((error) => logFailure("No link was sent", error));
  }
  return startSession(c, user, login, "one factor");
}

async function link(c: RequestContext, tokenId: string, identity: IdentityRow): Promise<SignedIn> {
  const session = await checkSessionById(c, tokenId);
  if (typeof session === "string") throw new ApiError("unauthenticated");
  const { user, token } = session;
  const owner = await findUserByIdentity(c.env.DB, identity);
  if (owner && owner.uid !== user.uid) throw new ApiError("account_exists", { reason: "identityTaken" });
  const linkedSubject = await findLinkedSubject(c, user, identity.provider);
  if (linkedSubject && linkedSubject !== identity.subject) {
    throw new ApiError("account_exists", { reason: "providerLinked" });
  }
  if (!linkedSubject) {
    await applyLoginChanges({ ...c, authority: token }, user, {
      method: token.method,
      remember: token.remember,
      identity,
    });
  }
  return reissueSession(c, user, session);
}

function toIdentity({ provider, subject, email }: Profile): IdentityRow {
  return { provider, subject, email: email ?? null };
}

/** A user has at most one identity at each provider. */
async function findLinkedSubject(
  { env }: RequestContext,
  { uid }: UserRecord,
  provider: string,
): Promise<string | undefined> {
  return (await first(env.DB, identityAt(uid, provider)))?.subject;
}
