import { hmac } from "@noble/hashes/hmac.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
// Its other builds bring a second copy of these hash functions.
import { Secret, TOTP } from "otpauth/bare";
import { normalizeCode } from "../../../protocol/fields.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import { seal, unseal } from "../../base/crypto/seal.ts";
import type { Service } from "../../base/service.ts";

const DIGESTS = { SHA1: sha1, SHA256: sha256, SHA512: sha512 };

/** What `users.totp_sealed` holds. */
export interface TotpSecrets {
  /** Base32, as the authenticator app has it. */
  secret: string;
  /** Keys the hashes of the recovery codes. Sealing it again carries them over to a new `SECRET`. */
  recoveryKey: string;
  /** The handle of the sign-in that asked for it. */
  shownTo?: string;
  /** Only an imported authenticator has these three. */
  digits?: number;
  period?: number;
  algorithm?: keyof typeof DIGESTS;
}

export function newTotp(shownTo: string): TotpSecrets {
  return { secret: new Secret({ size: 20 }).base32, recoveryKey: randomKey(), shownTo };
}

export function totpUri({ secret }: TotpSecrets, issuer: string, label: string): string {
  // A colon divides issuer from label in the URI.
  return new TOTP({ issuer: issuer.replaceAll(":", ""), label, secret }).toString();
}

export function sealTotp({ keyring }: Service, uid: string, secrets: TotpSecrets): Promise<string> {
  return seal(keyring, uid, JSON.stringify(secrets));
}

export async function openTotp(
  { keyring }: Service,
  uid: string,
  sealed: string,
): Promise<{ secrets: TotpSecrets; outdated: boolean }> {
  const { text, outdated } = await unseal(keyring, uid, sealed);
  return { secrets: JSON.parse(text) as TotpSecrets, outdated };
}

/** The time step that `typed` is the code of. `window` steps either way allow for clocks and slow typing (RFC 6238 §5.2). */
export function stepOfCode(
  { secret, digits = 6, period, algorithm = "SHA1" }: TotpSecrets,
  typed: string,
  window: number,
): number | undefined {
  const token = normalizeCode(typed);
  if (!/^\d+$/.test(token) || token.length !== digits) return undefined;
  const timestamp = Date.now();
  const sign = (_: string, key: Uint8Array, message: Uint8Array): Uint8Array => hmac(DIGESTS[algorithm], key, message);
  const app = { secret: Secret.fromBase32(secret), digits, period, hmac: sign };
  const drift = TOTP.validate({ ...app, token, timestamp, window });
  return drift === null ? undefined : TOTP.counter({ period, timestamp }) + drift;
}
