import { base64url } from "jose";
import { normalizeCode } from "../../../protocol/fields.ts";
import { hmac, importHmacKey, randomBytes } from "../../base/crypto/primitives.ts";
import type { TotpSecrets } from "./totp.ts";

/** Crockford's base 32, which has no I, L, O or U. 256 is a multiple of 32, so all characters are equally likely. */
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
export const RECOVERY_CODE_LENGTH = 24;

/** Ten codes, such as `7K2M-9XQD-4HTB-R8WC-0ZN5-E3GA`, and their digests. A code has 120 bits, so a fast hash is enough. */
export async function newRecoveryCodes(secrets: TotpSecrets): Promise<{ codes: string[]; digests: string[] }> {
  const codes = Array.from({ length: 10 }, () => {
    const characters = [...randomBytes(RECOVERY_CODE_LENGTH)].map((byte) => ALPHABET[byte % ALPHABET.length]).join("");
    return characters.replace(/.{4}(?!$)/g, "$&-");
  });
  return { codes, digests: await Promise.all(codes.map((code) => hashRecoveryCode(secrets, code))) };
}

export async function hashRecoveryCode({ recoveryKey }: TotpSecrets, input: string): Promise<string> {
  const code = normalizeCode(input).replaceAll("O", "0").replace(/[IL]/g, "1");
  return hmac(await importHmacKey(base64url.decode(recoveryKey)), code);
}
