import type { LinkKind } from "../../../protocol/names.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import {
  compareVerifier,
  isCurrent,
  isImportedHash,
  makeVerifier,
  type PasswordHashes,
  rowSaltOf,
} from "../../base/crypto/verifier.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor } from "../../base/service.ts";
import type { FullUser } from "../../base/store/users.ts";
import { requestLink } from "../../core/jobs/queue.ts";
import { recordMergedEvent } from "../../core/limits/limits.ts";
import type { LoginDetails } from "../../core/tokens/kinds.ts";
import { checkImportedPassword, type ImportedHashResult } from "./imported/check.ts";
import { limitPasswords } from "./limits.ts";
import { getUsernameVerifier, makeUsernameVerifier } from "./username-verifier.ts";

export interface PasswordInput extends PasswordHashes {
  /**
   * The plaintext password. If it is given, only an imported hash is checked. Checking the verifier as well would give an
   * attacker twice as many guesses.
   */
  password?: string;
}

/** The result of a successful check. A rewritten verifier must not be stored until the sign-in is complete. */
export type PasswordMatch = Pick<LoginDetails, "rewrittenVerifier" | "rewrittenUsernameVerifier" | "needsSync">;

/**
 * Checks a password, and returns `undefined` if it is not accepted. `name` is the email address or username that was
 * entered, and `user` is the user with that name, if there is one.
 *
 * An unknown name gets the same work, the same limit and the same answer as a wrong password, so that timing does not
 * reveal who has an account. Keep the early returns below the comparison and the limit. Each of them records one event.
 */
export async function checkPassword(
  c: Actor,
  name: string,
  user: FullUser | undefined,
  input: PasswordInput,
  mustBeVerified = false,
): Promise<PasswordMatch | undefined> {
  const attempt = describeAttempt(c, name, user, input);
  const comparison = await comparePassword(c, attempt);
  const failure = findFailure(comparison, user, mustBeVerified);
  // A plaintext password has its own limit, which was applied before the comparison.
  if (!attempt.plaintext) await limitPasswords(c, name, failure !== undefined);

  if (isExtraAttempt(c, attempt)) return recordExtraAttempt(c);
  if (!user) return recordUnknownUser(c, name);
  if (failure) return handleFailure(c, user, failure);
  return prepareVerifierUpdates(c, user, attempt, comparison);
}

interface PasswordAttempt {
  name: string;
  isByEmail: boolean;
  user: FullUser | undefined;
  hashes: PasswordHashes;
  /** Always `undefined` while `IMPORTED_PASSWORDS` is off. */
  plaintext: string | undefined;
  /** The stored verifier for the name that was entered. */
  verifier: string | null | undefined;
  /** The stored verifier for the user's other name: the username if the email address was entered, and vice versa. */
  otherVerifier: string | null | undefined;
}

function describeAttempt(c: Actor, name: string, user: FullUser | undefined, input: PasswordInput): PasswordAttempt {
  const isByEmail = name.includes("@");
  const emailVerifier = user?.verifier;
  const usernameVerifier = getUsernameVerifier(user);
  return {
    name,
    isByEmail,
    user,
    hashes: input,
    plaintext: c.settings.password.acceptsImported ? input.password : undefined,
    verifier: isByEmail ? emailVerifier : usernameVerifier,
    otherVerifier: isByEmail ? usernameVerifier : emailVerifier,
  };
}

type Comparison = ImportedHashResult | { match: "right" | "wrong" | "outdated"; retainedHash?: undefined };

/** Both kinds of comparison take as long for an unknown user as for a known one. */
async function comparePassword(c: Actor, attempt: PasswordAttempt): Promise<Comparison> {
  const { name, user, plaintext, verifier, hashes } = attempt;
  if (plaintext) return checkImportedPassword(c, name, user, plaintext);
  return { match: await compareVerifier(c, verifier, hashes) };
}

/** The `reason` of the `login_failed` event. */
type Failure = "bad_password" | "old_hash_failed" | "unverified";

function findFailure({ match }: Comparison, user: FullUser | undefined, mustBeVerified: boolean): Failure | undefined {
  if (match === "failed") return "old_hash_failed";
  if (match !== "right" && match !== "outdated") return "bad_password";
  // This is treated like a wrong password. Otherwise an attacker could register an email address and then sign in to
  // learn whether it already had an account.
  if (mustBeVerified && !user?.emailVerified) return "unverified";
  return undefined;
}

/**
 * While `IMPORTED_PASSWORDS` is on, a client tries the password hash first and then the plaintext password. One of those
 * two attempts cannot succeed, whatever the password is. Returns true for that attempt.
 */
function isExtraAttempt(c: Actor, { user, plaintext, isByEmail, verifier }: PasswordAttempt): boolean {
  if (!c.settings.password.acceptsImported) return false;
  const hasImportedHash = isImportedHash(user?.verifier);
  if (plaintext) return !hasImportedHash;
  // A username can have an ordinary verifier while the email address still has the imported hash.
  return hasImportedHash && (isByEmail || !verifier);
}

/**
 * The event has no `uid`, or every imported user's first sign-in would show up in their history as a wrong password. It
 * is still written, so that this path takes as long as the others.
 */
async function recordExtraAttempt(c: Actor): Promise<undefined> {
  await recordMergedEvent(c, { type: "login_failed", reason: "extra_try" });
}

async function recordUnknownUser(c: Actor, name: string): Promise<undefined> {
  const addressDigest = await emailDigest(c.keyring[0], name);
  await recordMergedEvent(c, { type: "login_failed", reason: "unknown_user", addressDigest });
}

/** Records the failure, and emails the user a link if they cannot sign in without one. */
async function handleFailure(c: Actor, user: FullUser, reason: Failure): Promise<undefined> {
  if (reason === "unverified") sendLinkInBackground(c, "verify", user);
  // The reply cannot ask for a reset, because that would reveal that this user was imported.
  if (reason === "old_hash_failed") sendLinkInBackground(c, "reset", user);
  await recordMergedEvent(c, { type: "login_failed", reason, uid: user.uid });
}

function sendLinkInBackground(c: Actor, kind: LinkKind, { email }: FullUser): void {
  c.waitUntil(requestLink(c, kind, email).catch((error) => logFailure("No link was sent", error)));
}

/** Prepares a current verifier to replace an imported hash or an outdated verifier. It stores nothing. */
async function prepareVerifierUpdates(
  c: Actor,
  user: FullUser,
  { isByEmail, hashes, plaintext, otherVerifier }: PasswordAttempt,
  { match, retainedHash }: Comparison,
): Promise<PasswordMatch> {
  if (retainedHash) return { rewrittenVerifier: retainedHash };
  const hasUsername = c.settings.password.usernames && user.username !== null;
  const needsSync = hasUsername && !isCurrent(c, otherVerifier) ? true : undefined;
  if (!plaintext && match === "right") return { needsSync };

  // The password has not changed, so the row salt is kept. That keeps the verifier for the other name valid.
  if (isByEmail) {
    return { needsSync, rewrittenVerifier: await makeVerifier(c, hashes.passwordHash, rowSaltOf(user.verifier)) };
  }
  const usernameVerifier = await makeUsernameVerifier(c, user, hashes.passwordHash);
  return { needsSync, rewrittenUsernameVerifier: usernameVerifier ?? undefined };
}
