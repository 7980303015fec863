/** What `splitkey import` sends to `POST /admin/import`: one row shape, whatever the source. */
import * as z from "zod/mini";
import { ImportedHash } from "./imported-hash.ts";

export { hashProblem } from "./hash-cost.ts";
export { ImportedHash as OldHash };

const count = z.int().check(z.minimum(1));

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
  password: z.optional(ImportedHash),
  /** `provider` is the id that it has, or will have, in Splitkey's settings. */
  identities: z.optional(
    z.array(z.object({ provider: z.string(), subject: z.string(), email: z.optional(z.string()) })),
  ),
  /** `secret` is base32. */
  totp: z.optional(
    z.object({ secret: z.string(), digits: count, period: count, algorithm: z.enum(["SHA1", "SHA256", "SHA512"]) }),
  ),
});
export type ImportedUser = z.infer<typeof ImportedUser>;

/** A request holds at most this many users, and at most 64 KiB. */
export const USERS_PER_IMPORT = 100;
/** One user, as JSON. */
export const MAX_ROW_BYTES = 8192;

export const ImportRequest = z.object({
  users: z.array(z.unknown()).check(z.maxLength(USERS_PER_IMPORT)),
  dryRun: z.optional(z.boolean()),
});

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
