/** What `splitkey import` sends to `POST /admin/import`. Users have the same shape whichever system they come from. */
import * as z from "zod/mini";
import { ImportedHash } from "./imported-hash.ts";

export { hashProblem } from "./hash-cost.ts";
export { ImportedHash as OldHash };

const count = z.int().check(z.minimum(1));

/**
 * A user to import. Send the email address, name and username as exported: the Worker normalises them by its usual
 * rules.
 */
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
  /** `provider` is the id that the provider has, or will have, in Splitkey's settings. */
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
/** The maximum size of one user, as JSON. */
export const MAX_ROW_BYTES = 8192;

export const ImportRequest = z.object({
  users: z.array(z.unknown()).check(z.maxLength(USERS_PER_IMPORT)),
  dryRun: z.optional(z.boolean()),
});

export const ImportResult = z.object({
  /** `unchanged` means that the user was imported earlier. Nothing is written for them. */
  status: z.enum(["imported", "unchanged", "rejected"]),
  /** Why the user was rejected. */
  reason: z.optional(z.string()),
  /** Which parts of the user's data were not imported, and why. */
  notes: z.optional(z.array(z.string())),
});
export type ImportResult = z.infer<typeof ImportResult>;

/** One result for each user, in the order of the request. */
export const ImportReply = z.object({ results: z.array(ImportResult) });
export type ImportReply = z.infer<typeof ImportReply>;

/** The response of `GET /admin/import`. */
export const ImportStatus = z.object({
  imported: z.int(),
  /** How many users still have their imported password hash. */
  waiting: z.int(),
  /** Whether `IMPORTED_PASSWORDS` is on. */
  passwordsEnabled: z.boolean(),
  usernamesEnabled: z.boolean(),
});
export type ImportStatus = z.infer<typeof ImportStatus>;
