/** A verifier is `v1.<secret id>.<parameters id>.<row salt>.<HMAC of row salt + passwordHash>`. */
import { base64url } from "jose";
import type { HashParameters } from "../../../protocol/password.ts";
import { sameDigest } from "./compare.ts";
import type { Keyring } from "./keyring.ts";
import { hmac, randomBytes, sha256 } from "./primitives.ts";

export interface VerifierKeys {
  keyring: Keyring;
  parameterIds: { current: string; previous: string | undefined };
}

/** One password, hashed by the browser under the current parameters and perhaps the previous ones. */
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

/** Begins an imported hash, which stands in a verifier's place and never compares as right. */
export const IMPORTED_HASH_PREFIX = "old.";

export function isImportedHash(verifier: string | null | undefined): verifier is string {
  return verifier?.startsWith(IMPORTED_HASH_PREFIX) ?? false;
}

/** An imported hash has the random IV of its seal in this place. */
export function rowSaltOf(verifier: string | null | undefined): string | undefined {
  return verifier?.split(".")[3];
}

/** Whether there is a verifier, and it is under the newest secret and the current parameters. */
export function isCurrent({ keyring, parameterIds }: VerifierKeys, verifier: string | null | undefined): boolean {
  return verifier?.startsWith(`v1.${keyring[0].id}.${parameterIds.current}.`) ?? false;
}

/**
 * Does the same work with no verifier, so that time does not tell who has an account.
 * `outdated` is a match under an older secret or older parameters.
 */
export async function compareVerifier(
  { keyring, parameterIds }: VerifierKeys,
  verifier: string | null | undefined,
  hashes: PasswordHashes,
): Promise<"wrong" | "right" | "outdated"> {
  const [, secretId, parameters, rowSalt = "", expected = ""] = (verifier ?? "").split(".");
  const keys = keyring.find(({ id }) => id === secretId) ?? keyring[0];
  // Only the hash that the verifier names is tried: trying both would be two guesses for the price of one.
  const isPrevious = parameters !== parameterIds.current && parameters === parameterIds.previous;
  const hash = (isPrevious && hashes.previousPasswordHash) || hashes.passwordHash;
  if (!sameDigest(await hmac(keys.verifier, rowSalt + hash), expected)) return "wrong";
  return keys === keyring[0] && parameters === parameterIds.current ? "right" : "outdated";
}
