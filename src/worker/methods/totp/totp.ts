import { hmac } from "@noble/hashes/hmac.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
// The other builds of otpauth would bundle a second copy of these hash functions.
import { Secret, TOTP } from "otpauth/bare";
import { normalizeCode } from "../../../protocol/fields.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import { seal, unseal } from "../../base/crypto/seal.ts";
import type { Service } from "../../base/service.ts";

const DIGESTS = { SHA1: sha1, SHA256: sha256, SHA512: sha512 };

/** The data that is stored, encrypted, in `users.totp_sealed`. */
export interface TotpSecrets {
  /** The secret that is shared with the authenticator app, in base32. */
  secret: string;
  /** The HMAC key for the recovery codes. Because it is stored here, the codes keep working under a new `SECRET`. */
  recoveryKey: string;
  /** The public id of the session that requested this secret. */
  shownTo?: string;
  /** Only an imported authenticator sets `digits`, `period` and `algorithm`. */
  digits?: number;
  period?: number;
  algorithm?: keyof typeof DIGESTS;
}

export function newTotpSecrets(shownTo: string): TotpSecrets {
  return { secret: new Secret({ size: 20 }).base32, recoveryKey: randomKey(), shownTo };
}

export function totpUri({ secret }: TotpSecrets, issuer: string, label: string): string {
  // In the URI, a colon separates the issuer from the label.
  return new TOTP({ issuer: issuer.replaceAll(":", ""), label, secret }).toString();
}

export function sealTotp({ keyring }: Service, uid: string, secrets: TotpSecrets): Promise<string> {
  return seal(keyring, uid, JSON.stringify(secrets));
}

export async function unsealTotp(
  { keyring }: Service,
  uid: string,
  sealed: string,
): Promise<{ secrets: TotpSecrets; outdated: boolean }> {
  const { text, outdated } = await unseal(keyring, uid, sealed);
  return { secrets: JSON.parse(text) as TotpSecrets, outdated };
}

/**
 * Returns the time step for which `input` is the right code, or `undefined` if the code is wrong. It accepts `window`
 * steps before and after the current one, to allow for clock drift and slow typing (RFC 6238 §5.2).
 */
export function findTimeStep(
  { secret, digits = 6, period, algorithm = "SHA1" }: TotpSecrets,
  input: string,
  window: number,
): number | undefined {
  const token = normalizeCode(input);
  if (!/^\d+$/.test(token) || token.length !== digits) return undefined;
  const timestamp = Date.now();
  const sign = (_: string, key: Uint8Array, message: Uint8Array): Uint8Array => hmac(DIGESTS[algorithm], key, message);
  const app = { secret: Secret.fromBase32(secret), digits, period, hmac: sign };
  const drift = TOTP.validate({ ...app, token, timestamp, window });
  return drift === null ? undefined : TOTP.counter({ period, timestamp }) + drift;
}
