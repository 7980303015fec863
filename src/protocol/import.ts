/** What `splitkey import` sends to `POST /admin/import`: one row shape, whatever the source. */
import * as z from "zod/mini";

/** Bytes, in base64url. A salt that its system uses as text is that text's UTF-8. */
const bytes = z.string().check(z.regex(/^[\w-]*$/), z.maxLength(400));
const count = z.int().check(z.minimum(1));

/** Another system's password hash, with all that it takes to check a password against it. It is stored, sealed. */
export const OldHash = z.discriminatedUnion("algorithm", [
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
export type OldHash = z.infer<typeof OldHash>;

/** Why a password cannot be checked against this hash, such as its cost, or `undefined` if it can. */
export function hashProblem(hash: OldHash): string | undefined {
  return hash.hash ? undefined : "the hash is empty";
}

/** The address, name and username are as the export has them: the Worker cleans them, by its usual rules. */
export const ImportedUser = z.object({
  email: z.string(),
  emailVerified: z.boolean(),
  externalId: z.optional(z.string()),
  name: z.optional(z.string()),
  username: z.optional(z.string()),
  /** Milliseconds since 1970. */
  createdAt: z.optional(z.int()),
  suspended: z.optional(z.boolean()),
  password: z.optional(OldHash),
  /** `provider` is the id that it has, or will have, in Splitkey's settings. */
  identities: z.optional(z.array(z.object({ provider: z.string(), subject: z.string(), email: z.optional(z.string()) }))),
  totp: z.optional(
    z.object({ secret: z.string(), digits: count, period: count, algorithm: z.enum(["SHA1", "SHA256", "SHA512"]) }),
  ),
});
export type ImportedUser = z.infer<typeof ImportedUser>;

/** A request holds at most this many users, and at most 64 KiB. */
export const USERS_PER_IMPORT = 100;
/** One user, as JSON. */
export const MOST_ROW_BYTES = 8192;

export const ImportRequest = z.object({ users: z.array(z.unknown()), dryRun: z.optional(z.boolean()) });

export const ImportResult = z.object({
  /** `unchanged` is a user whom an earlier import brought. Nothing of them is written again. */
  status: z.enum(["imported", "unchanged", "rejected"]),
  /** Why it was rejected. */
  reason: z.optional(z.string()),
  /** What of an imported user was left behind, and why. */
  notes: z.optional(z.array(z.string())),
});
export type ImportResult = z.infer<typeof ImportResult>;

/** One result for each user, in their order. */
export const ImportReply = z.object({ results: z.array(ImportResult) });
export type ImportReply = z.infer<typeof ImportReply>;

/** From `GET /admin/import`. */
export const ImportStatus = z.object({
  imported: z.int(),
  /** How many still have their old hash. */
  waiting: z.int(),
  /** `IMPORTED_PASSWORDS` */
  passwordsEnabled: z.boolean(),
  usernamesEnabled: z.boolean(),
});
export type ImportStatus = z.infer<typeof ImportStatus>;
