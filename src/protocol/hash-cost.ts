/** Decides which imported password hashes can be checked within an isolate's memory and in an acceptable time. */
import type { ImportedHash } from "./imported-hash.ts";

/** Each limit allows the default cost of every system that Splitkey can import from. */
const MAX_COST = {
  bcrypt: 14,
  pbkdf2: { sha1: 2_000_000, sha256: 2_000_000, sha512: 500_000 },
  /** scrypt takes 128 · N · r bytes. */
  scrypt: { memoryKiB: 65_536, work: 2 ** 21 },
  /**
   * The memory limit is Django's default, which leaves 28 MiB of an isolate free. `work` is memory times iterations.
   */
  argon2: { memoryKiB: 102_400, work: 409_600 },
} as const;

/** A shorter hash would let wrong passwords through by chance. */
const MIN_BYTES = 16;

/** Returns why passwords cannot be checked against this hash (for example, its cost), or `undefined` if they can. */
export function hashProblem(hash: ImportedHash): string | undefined {
  if (hash.algorithm === "bcrypt") {
    const cost = bcryptCost(hash.hash);
    return cost < 4 ? "bcrypt's cost is below 4" : costProblem("bcrypt's cost", cost, MAX_COST.bcrypt);
  }
  if (!hash.hash) return "the hash is empty";
  if (decodedLength(hash.hash) < MIN_BYTES) return `the hash is cut short: it has fewer than ${MIN_BYTES} bytes`;
  const parts = [hash.hash, "salt" in hash ? hash.salt : "", "signerKey" in hash ? hash.signerKey : ""];
  if (parts.some((part) => part.length % 4 === 1)) return "the hash, its salt or its key is not whole base64";
  switch (hash.algorithm) {
    case "md5":
    case "sha256":
      return decodedLength(hash.hash) === (hash.algorithm === "md5" ? 16 : 32)
        ? undefined
        : "the hash has the wrong length";
    case "pbkdf2":
      return costProblem("PBKDF2's number of iterations", hash.iterations, MAX_COST.pbkdf2[hash.digest]);
    case "firebase-scrypt":
      return hash.signerKey.length === hash.hash.length ? scryptProblem(hash) : "the signer key does not fit the hash";
    case "scrypt":
      return scryptProblem(hash);
    default:
      if (decodedLength(hash.salt) < 8) return "Argon2's salt has fewer than 8 bytes";
      if (hash.memoryKiB < 8 * hash.parallelism) return "Argon2's memory is below 8 KiB for each lane";
      return (
        costProblem("Argon2's memory in KiB", hash.memoryKiB, MAX_COST.argon2.memoryKiB) ??
        costProblem(
          "Argon2's memory in KiB times its iterations",
          hash.memoryKiB * hash.iterations,
          MAX_COST.argon2.work,
        )
      );
  }
}

/** Estimates how long a check takes, from the hash libraries' speed on one core of a small server. */
export function estimateCheckMs(hash: ImportedHash): number {
  switch (hash.algorithm) {
    case "md5":
    case "sha256":
      return 1;
    case "bcrypt":
      return Math.ceil(2 ** bcryptCost(hash.hash) / 6);
    case "pbkdf2":
      return Math.ceil(hash.iterations / (hash.digest === "sha512" ? 90 : 300));
    case "scrypt":
    case "firebase-scrypt":
      return Math.ceil((hash.N * hash.r * hash.p) / 600);
    default:
      return Math.ceil((hash.memoryKiB * hash.iterations) / 90);
  }
}

function scryptProblem({ N, r, p }: { N: number; r: number; p: number }): string | undefined {
  if (N < 2 || !Number.isInteger(Math.log2(N))) return "scrypt's N is not a power of two";
  return (
    costProblem("scrypt's memory in KiB", (N * r) / 8, MAX_COST.scrypt.memoryKiB) ??
    costProblem("scrypt's N·r·p", N * r * p, MAX_COST.scrypt.work) ??
    // With a tiny N, `r` and `p` alone would determine the memory and time used.
    costProblem("scrypt's r·p", r * p, 1024)
  );
}

function costProblem(what: string, cost: number, max: number): string | undefined {
  return cost > max ? `the hash is too costly: ${what} is ${cost}, and the limit is ${max}` : undefined;
}

function bcryptCost(hash: string): number {
  return Number(hash.slice(4, 6));
}

function decodedLength(base64url: string): number {
  return Math.floor((base64url.length * 3) / 4);
}
