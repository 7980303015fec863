/** The old systems' hash functions. This file is loaded when the first old password is checked. */
import { argon2d, argon2i, argon2id } from "@noble/hashes/argon2.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { pbkdf2 } from "@noble/hashes/pbkdf2.js";
import { scrypt } from "@noble/hashes/scrypt.js";
import { sha256, sha512 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { compareSync } from "bcryptjs";
import { base64url } from "jose";
import type { ImportedHash } from "../../../../protocol/imported-hash.ts";

/** Production refuses more. The local runtime does not, so only a test holds this. */
const NATIVE_PBKDF2_ITERATIONS = 100_000;
const DIGESTS = {
  sha1: { native: "SHA-1", library: sha1 },
  sha256: { native: "SHA-256", library: sha256 },
  sha512: { native: "SHA-512", library: sha512 },
};
const ARGON2 = { argon2d, argon2i, argon2id };
const encoder = new TextEncoder();

/** `password` is as it was typed: only a system that normalised it gets it normalised. */
export async function matches(old: ImportedHash, password: string): Promise<boolean> {
  if (old.algorithm === "bcrypt") {
    const peppered = password + (old.pepper ?? "");
    return compareSync(old.prehash ? bytesToHex(sha256(encoder.encode(peppered))) : peppered, old.hash);
  }
  const text = "normalize" in old && old.normalize ? password.normalize(old.normalize) : password;
  // PBKDF2 repeats all its work for each block of output, and the first block is proof enough.
  const length = old.algorithm === "pbkdf2" ? DIGESTS[old.digest].library.outputLen : undefined;
  const expected = base64url.decode(old.hash).slice(0, length);
  const derived = new Uint8Array(await derive(old, encoder.encode(text), expected.length));
  return derived.length === expected.length && crypto.subtle.timingSafeEqual(derived, expected);
}

type Derived = Uint8Array | ArrayBuffer;

async function derive(
  old: Exclude<ImportedHash, { algorithm: "bcrypt" }>,
  bytes: Uint8Array,
  dkLen: number,
): Promise<Derived> {
  if (!("salt" in old)) return crypto.subtle.digest(old.algorithm === "md5" ? "MD5" : "SHA-256", bytes);
  const salt = base64url.decode(old.salt);
  switch (old.algorithm) {
    case "pbkdf2": {
      const { iterations } = old;
      const { native, library } = DIGESTS[old.digest];
      if (iterations > NATIVE_PBKDF2_ITERATIONS) return pbkdf2(library, bytes, salt, { c: iterations, dkLen });
      const key = await crypto.subtle.importKey("raw", bytes, "PBKDF2", false, ["deriveBits"]);
      return crypto.subtle.deriveBits({ name: "PBKDF2", hash: native, salt, iterations }, key, dkLen * 8);
    }
    case "scrypt":
      return scrypt(bytes, salt, { N: old.N, r: old.r, p: old.p, dkLen });
    case "firebase-scrypt": {
      const secret = scrypt(bytes, salt, { N: old.N, r: old.r, p: old.p, dkLen: 32 });
      const key = await crypto.subtle.importKey("raw", secret, "AES-CTR", false, ["encrypt"]);
      const counter = new Uint8Array(16);
      return crypto.subtle.encrypt({ name: "AES-CTR", counter, length: 64 }, key, base64url.decode(old.signerKey));
    }
    default: {
      const { memoryKiB: m, iterations: t, parallelism: p, version } = old;
      return ARGON2[old.algorithm](bytes, salt, { m, t, p, version, dkLen });
    }
  }
}
