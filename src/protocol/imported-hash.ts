import * as z from "zod/mini";

/** Bytes in base64url. If the source system uses its salt as text, encode the UTF-8 bytes of that text. */
const bytes = z.string().check(z.regex(/^[\w-]*$/), z.maxLength(400));
const count = z.int().check(z.minimum(1));

/**
 * A password hash from another system, with the parameters needed to check a password against it. It is stored
 * encrypted.
 */
export const ImportedHash = z.discriminatedUnion("algorithm", [
  z.object({
    algorithm: z.literal("bcrypt"),
    /** `$2a$…`, `$2b$…` or `$2y$…` */
    hash: z.string().check(z.regex(/^\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}$/)),
    /** A secret that is appended to the password before hashing. */
    pepper: z.optional(z.string().check(z.maxLength(400))),
    /** Set if bcrypt's input was the password's SHA-256, in lower-case hex. */
    prehash: z.optional(z.literal("sha256")),
  }),
  z.object({
    algorithm: z.literal("scrypt"),
    N: count,
    r: count,
    p: count,
    salt: bytes,
    hash: bytes,
    normalize: z.optional(z.literal("NFKC")),
  }),
  /**
   * `salt` includes the salt separator at its end. `hash` is the signer key, encrypted with AES-256-CTR under the key
   * that scrypt derives.
   */
  z.object({
    algorithm: z.literal("firebase-scrypt"),
    N: count,
    r: count,
    p: count,
    salt: bytes,
    signerKey: bytes,
    hash: bytes,
  }),
  z.object({
    algorithm: z.literal("pbkdf2"),
    digest: z.enum(["sha1", "sha256", "sha512"]),
    iterations: count,
    salt: bytes,
    hash: bytes,
  }),
  z.object({
    algorithm: z.enum(["argon2i", "argon2id", "argon2d"]),
    version: z.literal([16, 19]),
    memoryKiB: count,
    iterations: count,
    parallelism: count,
    salt: bytes,
    hash: bytes,
  }),
  /** One unsalted digest of the password. */
  z.object({ algorithm: z.enum(["md5", "sha256"]), hash: bytes }),
]);
export type ImportedHash = z.infer<typeof ImportedHash>;
