/** The response types of the admin API. */
import * as z from "zod/mini";
import { AdminAccount, AdminUser, Event, time } from "./shapes.ts";

const text = z.nullable(z.string());
/** The search reached its scan limit before it filled the page. Use `cursor` to continue. */
const incomplete = z.optional(z.literal(true));

export const AdminUserPage = z.object({
  users: z.array(AdminUser),
  cursor: text,
  incomplete,
});
export type AdminUserPage = z.infer<typeof AdminUserPage>;

/** A lockout after too many failed attempts. */
export const Lock = z.object({
  /**
   * What is locked: the password with the email address, the password with the username, authenticator codes or emailed
   * codes.
   */
  what: z.enum(["password", "username", "totp", "mailed_code"]),
  until: time,
  /** If false, the lockout applies only to the IP addresses that the failed attempts came from. */
  everywhere: z.boolean(),
});
export type Lock = z.infer<typeof Lock>;

/** A reason why a user may be unable to sign in. */
export const Obstacle = z.object({
  /**
   * `old_password`: the user still has an imported password hash. `no_way_in`: the user has no password, and no usable
   * passkey or provider.
   */
  kind: z.enum(["suspended", "uninvited", "unverified", "locked", "mail_refused", "old_password", "no_way_in"]),
  /** If false, the user can still sign in, though perhaps not in the way they expect. */
  blocks: z.boolean(),
});
export type Obstacle = z.infer<typeof Obstacle>;

/** An account, with everything that may prevent its owner from signing in. */
export const AdminDetail = z.extend(AdminAccount, {
  obstacles: z.array(Obstacle),
  /** When the last of `locks` ends. */
  lockedUntil: z.nullable(time),
  locks: z.array(Lock),
  /**
   * When the email service last permanently rejected an email to this user. Only the user's newest events are searched.
   */
  mailRefusedAt: z.nullable(time),
});
export type AdminDetail = z.infer<typeof AdminDetail>;

export const AdminEvent = z.extend(Event, {
  uid: text,
  email: z.optional(z.string()),
  addressDigest: z.optional(z.string()),
  /** Who caused the event, if it was not the user: a uid, or `ADMIN_TOKEN`. */
  by: z.optional(z.string()),
  byEmail: z.optional(z.string()),
});
export type AdminEvent = z.infer<typeof AdminEvent>;

export const AdminEventPage = z.object({ events: z.array(AdminEvent), cursor: text, incomplete });
export type AdminEventPage = z.infer<typeof AdminEventPage>;

export const Invitation = z.object({ email: z.string(), createdAt: time, expiresAt: time });
export type Invitation = z.infer<typeof Invitation>;

export const InvitationPage = z.object({ invitations: z.array(Invitation), cursor: text });
export type InvitationPage = z.infer<typeof InvitationPage>;

export const Stats = z.object({
  users: z.int(),
  /** One entry for each UTC day of the period, oldest first. The last entry is today. */
  days: z.array(z.object({ day: z.string(), signups: z.int(), logins: z.int(), failures: z.int() })),
  /** The number of sign-ins in the period for each method, most used first. */
  methods: z.array(z.object({ method: z.string(), logins: z.int() })),
});
export type Stats = z.infer<typeof Stats>;
