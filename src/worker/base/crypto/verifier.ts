/**
 * A verifier is what D1 stores for a password. The browser computes the slow Argon2id hash, and the Worker stores a
 * keyed hash of that: `v1.<secret id>.<parameters id>.<row salt>.<HMAC of row salt + passwordHash>`.
 */
import { base64url } from "jose";
import type { HashParameters } from "../../../protocol/password.ts";
import type { Keyring } from "./keyring.ts";
import { hmac, randomBytes, sameDigest, sha256 } from "./primitives.ts";

export interface VerifierKeys {
  keyring: Keyring;
  parameterIds: { current: string; previous: string | undefined };
}

/** One password, hashed by the browser with the current parameters, and optionally with the previous ones. */
export interface PasswordHashes {
  passwordHash: string;
  previousPasswordHash?: string;
}

export async function parametersId({ salt, memoryKiB, iterations }: HashParameters): Promise<string> {
  return (await sha256(JSON.stringify([salt, memoryKiB, iterations]))).slice(0, 8);
}

/** A new password must get a new row salt. */
export async function makeVerifier(
  { keyring, parameterIds }: VerifierKeys,
  passwordHash: string,
  rowSalt = base64url.encode(randomBytes(16)),
): Promise<string> {
  const [keys] = keyring;
  return ["v1", keys.id, parameterIds.current, rowSalt, await hmac(keys.verifier, rowSalt + passwordHash)].join(".");
}

/** Another system's password hash is stored in place of a verifier with this prefix. It never matches here. */
export const IMPORTED_HASH_PREFIX = "old.";

export function isImportedHash(verifier: string | null | undefined): verifier is string {
  return verifier?.startsWith(IMPORTED_HASH_PREFIX) ?? false;
}

/** For an imported hash, this is the random IV of its encryption. */
export function rowSaltOf(verifier: string | null | undefined): string | undefined {
  return verifier?.split(".")[3];
}

/** Whether there is a verifier, and it uses the newest secret and the current parameters. */
export function isCurrent({ keyring, parameterIds }: VerifierKeys, verifier: string | null | undefined): boolean {
  return verifier?.startsWith(`v1.${keyring[0].id}.${parameterIds.current}.`) ?? false;
}

/**
 * Does the same work when there is no verifier, so that timing does not reveal who has an account. `outdated` is a
 * match that uses an older secret or older parameters.
 */
export async function compareVerifier(
  { keyring, parameterIds }: VerifierKeys,
  verifier: string | null | undefined,
  hashes: PasswordHashes,
): Promise<"wrong" | "right" | "outdated"> {
  const [, secretId, parameters, rowSalt = "", expected = ""] = (verifier ?? "").split(".");
  const keys = keyring.find(({ id }) => id === secretId) ?? keyring[0];
  // Only the hash for the verifier's parameters is tried. Trying both would give an attacker two guesses per request.
  const isPrevious = parameters !== parameterIds.current && parameters === parameterIds.previous;
  const hash = (isPrevious && hashes.previousPasswordHash) || hashes.passwordHash;
  if (!sameDigest(await hmac(keys.verifier, rowSalt + hash), expected)) return "wrong";
  return keys === keyring[0] && parameters === parameterIds.current ? "right" : "outdated";
}
