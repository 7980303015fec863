import { base64url } from "jose";
import { ApiError } from "../../../protocol/api-error.ts";
import type { Keyring } from "./keyring.ts";
import { randomBytes } from "./primitives.ts";

const encoder = new TextEncoder();

/**
 * Encrypts with AES-256-GCM, as `v1.<secret id>.<iv>.<ciphertext>`. The result can be decrypted only for the same
 * `owner`, so an attacker cannot copy it to another row.
 */
export async function seal([keys]: Keyring, owner: string, text: string): Promise<string> {
  const iv = randomBytes(12);
  const ciphertext = await crypto.subtle.encrypt(gcm(iv, owner), keys.seal, encoder.encode(text));
  return ["v1", keys.id, base64url.encode(iv), base64url.encode(new Uint8Array(ciphertext))].join(".");
}

/** `outdated` means that it was encrypted under an older secret, and should be sealed again. */
export async function unseal(
  keyring: Keyring,
  owner: string,
  sealed: string,
): Promise<{ text: string; outdated: boolean }> {
  const [, secretId, iv = "", ciphertext = ""] = sealed.split(".");
  const keys = keyring.find(({ id }) => id === secretId);
  if (!keys) {
    const fix = `Put that entry back, or run \`splitkey users clear-factors ${owner}\`.`;
    throw new ApiError("misconfigured", { cause: `SECRET lacks the entry that sealed a user's TOTP secret. ${fix}` });
  }
  const bytes = await crypto.subtle.decrypt(gcm(base64url.decode(iv), owner), keys.seal, base64url.decode(ciphertext));
  return { text: new TextDecoder().decode(bytes), outdated: keys !== keyring[0] };
}

function gcm(iv: Uint8Array, owner: string): SubtleCryptoEncryptAlgorithm {
  return { name: "AES-GCM", iv, additionalData: encoder.encode(owner) };
}
