/** The hash functions of the systems that users are imported from. This file is loaded lazily, by the first check. */
import { argon2d, argon2i, argon2id } from "@noble/hashes/argon2.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { scrypt } from "@noble/hashes/scrypt.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { compareSync } from "bcryptjs";
import { base64url } from "jose";
import type { ImportedHash } from "../../../../protocol/imported-hash.ts";

/** Cloudflare's Web Crypto rejects more iterations in production. The local runtime does not, so a test mocks the limit. */
const MAX_NATIVE_PBKDF2_ITERATIONS = 100_000;
const DIGESTS = {
  sha1: { native: "SHA-1", library: sha1 },
  sha256: { native: "SHA-256", library: sha256 },
  sha512: { native: "SHA-512", library: sha512 },
};
const ARGON2 = { argon2d, argon2i, argon2id };
const encoder = new TextEncoder();

/** `password` is exactly what the user entered. It is normalised only if the original system normalised it. */
export async function matches(imported: ImportedHash, password: string): Promise<boolean> {
  if (imported.algorithm === "bcrypt") {
    const peppered = password + (imported.pepper ?? "");
    return compareSync(imported.prehash ? bytesToHex(sha256(encoder.encode(peppered))) : peppered, imported.hash);
  }
  const text = "normalize" in imported && imported.normalize ? password.normalize(imported.normalize) : password;
  // PBKDF2 repeats all its work for each block of output, and comparing the first block is enough.
  const length = imported.algorithm === "pbkdf2" ? DIGESTS[imported.digest].library.outputLen : undefined;
  const expected = base64url.decode(imported.hash).slice(0, length);
  const derived = new Uint8Array(await deriveHash(imported, encoder.encode(text), expected.length));
  return derived.length === expected.length && crypto.subtle.timingSafeEqual(derived, expected);
}

type Derived = Uint8Array | ArrayBuffer;

async function deriveHash(
  imported: Exclude<ImportedHash, { algorithm: "bcrypt" }>,
  bytes: Uint8Array,
  dkLen: number,
): Promise<Derived> {
  if (!("salt" in imported)) return crypto.subtle.digest(imported.algorithm === "md5" ? "MD5" : "SHA-256", bytes);
  const salt = base64url.decode(imported.salt);
  switch (imported.algorithm) {
    case "pbkdf2": {
      const { iterations } = imported;
      const { native, library } = DIGESTS[imported.digest];
      if (iterations > MAX_NATIVE_PBKDF2_ITERATIONS) return pbkdf2(library, bytes, salt, { c: iterations, dkLen });
      const key = await crypto.subtle.importKey("raw", bytes, "PBKDF2", false, ["deriveBits"]);
      return crypto.subtle.deriveBits({ name: "PBKDF2", hash: native, salt, iterations }, key, dkLen * 8);
    }
    case "scrypt":
      return scrypt(bytes, salt, { N: imported.N, r: imported.r, p: imported.p, dkLen });
    case "firebase-scrypt": {
      const secret = scrypt(bytes, salt, { N: imported.N, r: imported.r, p: imported.p, dkLen: 32 });
      const key = await crypto.subtle.importKey("raw", secret, "AES-CTR", false, ["encrypt"]);
      const counter = new Uint8Array(16);
      return crypto.subtle.encrypt({ name: "AES-CTR", counter, length: 64 }, key, base64url.decode(imported.signerKey));
    }
    default: {
      const { memoryKiB: m, iterations: t, parallelism: p, version } = imported;
      return ARGON2[imported.algorithm](bytes, salt, { m, t, p, version, dkLen });
    }
  }
}
