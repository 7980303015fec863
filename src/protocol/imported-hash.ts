import * as z from "zod/mini";

/** Bytes, in base64url. A salt that its system uses as text is that text's UTF-8. */
const bytes = z.string().check(z.regex(/^[\w-]*$/), z.maxLength(400));
const count = z.int().check(z.minimum(1));

/** Another system's password hash, with all that it takes to check a password against it. It is stored, sealed. */
export const ImportedHash = z.discriminatedUnion("algorithm", [
  z.object({
    algorithm: z.literal("bcrypt"),
    /** `$2a$…`, `$2b$…` or `$2y$…` */
    hash: z.string().check(z.regex(/^\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}$/)),
    /** Follows the password. */
    pepper: z.optional(z.string().check(z.maxLength(400))),
    /** bcrypt was given the password's SHA-256, in lower-case hex. */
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
  /** `salt` ends in the separator. `hash` is the signer key under AES-256-CTR, keyed by scrypt. */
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
