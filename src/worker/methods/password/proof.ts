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
import { checkOldPassword } from "./imported/check.ts";
import { limitPasswords } from "./limits.ts";
import { makeUsernameVerifier, usernameVerifierOf } from "./username-verifier.ts";

export interface Proof extends PasswordHashes {
  /** As typed. With it, only an imported hash is tried: to try the verifier too would double a guesser's budget. */
  password?: string;
}

/** What is rewritten must not be stored before the sign-in is complete. */
export type Proved = Pick<LoginDetails, "rewrittenVerifier" | "rewrittenUsernameVerifier" | "needsSync">;

/**
 * Checks a password under `name`, an address or a username, which `user` has.
 * A name that nobody has gets the same work, limit and answer.
 */
export async function prove(
  c: Actor,
  name: string,
  user: FullUser | undefined,
  proof: Proof,
  mustBeVerified = false,
): Promise<Proved | undefined> {
  const byAddress = name.includes("@");
  const verifiers = [user?.verifier, usernameVerifierOf(user)];
  const [own, other] = byAddress ? verifiers : verifiers.reverse();
  const typed = c.settings.password.acceptsImported ? proof.password : undefined;
  const old = typed ? await checkOldPassword(c, name, user, typed) : undefined;
  const match = old?.match ?? (await compareVerifier(c, own, proof));
  const isRight = match === "right" || match === "outdated";
  // Someone who has just registered an address must not learn, by signing in, whether it was new.
  const heldBack = isRight && mustBeVerified && !user?.emailVerified;
  if (!old) await limitPasswords(c, name, !isRight || heldBack);

  // A client tries the hash and then the typed password, and one of the two cannot be right. To show that one to the
  // user would make every first sign-in look like a wrong password. It is still written, so that it takes as long.
  const takesTyped = isImportedHash(user?.verifier);
  if (c.settings.password.acceptsImported && (typed ? !takesTyped : takesTyped && (byAddress || !own))) {
    await recordMergedEvent(c, { type: "login_failed", reason: "extra_try" });
    return undefined;
  }
  if (!user) {
    const digest = await emailDigest(c.keyring[0], name);
    await recordMergedEvent(c, { type: "login_failed", reason: "unknown_user", addressDigest: digest });
    return undefined;
  }
  if (!isRight || heldBack) {
    if (heldBack) mail(c, "verify", user);
    // To say so in the reply would tell who was imported.
    if (match === "failed") mail(c, "reset", user);
    const reason = match === "failed" ? "old_hash_failed" : heldBack ? "unverified" : "bad_password";
    await recordMergedEvent(c, { type: "login_failed", reason, uid: user.uid });
    return undefined;
  }
  if (old?.kept) return { rewrittenVerifier: old.kept };
  const needsSync = (c.settings.password.usernames && user.username !== null && !isCurrent(c, other)) || undefined;
  if (!old && match === "right") return { needsSync };
  return { needsSync, ...(await rewrite(c, user, byAddress, proof.passwordHash)) };
}

/** The password is the same, so the row salt stays, and with it the other name's verifier. */
async function rewrite(c: Actor, user: FullUser, byAddress: boolean, hash: string): Promise<Proved> {
  if (byAddress) return { rewrittenVerifier: await makeVerifier(c, hash, rowSaltOf(user.verifier)) };
  return { rewrittenUsernameVerifier: (await makeUsernameVerifier(c, user, hash)) ?? undefined };
}

function mail(c: Actor, kind: LinkKind, { email }: FullUser): void {
  c.waitUntil(requestLink(c, kind, email).catch((error) => logFailure("No link was sent", error)));
}
