/** Thin wrappers around WebCrypto that return base64url text. */
import { base64url, type CryptoKey } from "jose";

const encoder = new TextEncoder();

export function randomBytes(length: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(length));
}

/** 256 random bits, as 43 characters. */
export function randomKey(): string {
  return base64url.encode(randomBytes(32));
}

export async function sha256(text: string): Promise<string> {
  return base64url.encode(new Uint8Array(await crypto.subtle.digest("SHA-256", encoder.encode(text))));
}

export function importHmacKey(bytes: Uint8Array): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", bytes, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
}

export async function hmacBytes(key: CryptoKey, text: string): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.sign("HMAC", key, encoder.encode(text)));
}

export async function hmac(key: CryptoKey, text: string): Promise<string> {
  return base64url.encode(await hmacBytes(key, text));
}

/** Compares in constant time. The time still reveals whether the lengths differ, so use it only on digests. */
export function sameDigest(left: string, right: string): boolean {
  const [a, b] = [encoder.encode(left), encoder.encode(right)];
  return a.length === b.length && crypto.subtle.timingSafeEqual(a, b);
}
