import { base64url } from "jose";
import { hmac, importHmacKey } from "./primitives.ts";

/** The keys derived from one entry of `SECRET`, one for each purpose. */
export interface Keys {
  /** Identifies the entry in the data that is stored under it. It reveals nothing about the secret. */
  id: string;
  verifier: CryptoKey;
  cookie: CryptoKey;
  address: CryptoKey;
  grant: CryptoKey;
  seal: CryptoKey;
}

/** Newest first. New data uses the first keys, and stored data can be read with any of them. */
export type Keyring = [Keys, ...Keys[]];

export async function deriveKeyring(secrets: string[]): Promise<Keyring> {
  return (await Promise.all(secrets.map(deriveKeys))) as Keyring;
}

/** The labels are part of the stored formats. */
async function deriveKeys(secret: string): Promise<Keys> {
  const encoder = new TextEncoder();
  const root = await crypto.subtle.importKey("raw", encoder.encode(secret), "HKDF", false, ["deriveBits"]);
  const derive = async (label: string): Promise<Uint8Array> => {
    const hkdf = { name: "HKDF", hash: "SHA-256", salt: new Uint8Array(), info: encoder.encode(`splitkey ${label}`) };
    return new Uint8Array(await crypto.subtle.deriveBits(hkdf, root, 256));
  };
  return {
    id: base64url.encode(await derive("id")).slice(0, 8),
    verifier: await importHmacKey(await derive("verifier")),
    cookie: await importHmacKey(await derive("cookie")),
    address: await importHmacKey(await derive("address")),
    grant: await importHmacKey(await derive("grant")),
    seal: await crypto.subtle.importKey("raw", await derive("seal"), "AES-GCM", false, ["encrypt", "decrypt"]),
  };
}

/** A keyed digest of an email address, for places where the address itself must not be stored. */
export function emailDigest(keys: Keys, address: string): Promise<string> {
  return hmac(keys.address, address);
}
