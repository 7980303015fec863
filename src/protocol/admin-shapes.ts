/** The replies that only the operator gets. */
import * as z from "zod/mini";
import { AdminAccount, AdminUser, Event, time } from "./shapes.ts";

const text = z.nullable(z.string());
/** The search stopped before it had filled the page or read everything. `cursor` goes on from there. */
const incomplete = z.optional(z.literal(true));

export const AdminUserPage = z.object({
  users: z.array(AdminUser),
  cursor: text,
  incomplete,
});
export type AdminUserPage = z.infer<typeof AdminUserPage>;

export const Lock = z.object({
  /** What was wrong too often: the password under the address or the username, an authenticator's code, a mailed code. */
  what: z.enum(["password", "username", "totp", "mailed_code"]),
  until: time,
  /** If not, it holds only for the networks that the wrong tries came from. */
  everywhere: z.boolean(),
});
export type Lock = z.infer<typeof Lock>;

export const Obstacle = z.object({
  kind: z.enum(["suspended", "uninvited", "unverified", "locked", "mail_refused", "old_password", "no_way_in"]),
  /** If not, they can get in, though perhaps not as they expect. */
  blocks: z.boolean(),
});
export type Obstacle = z.infer<typeof Obstacle>;

/** An account, with all that may keep its owner out. */
export const AdminDetail = z.extend(AdminAccount, {
  obstacles: z.array(Obstacle),
  /** When the last of `locks` ends. */
  lockedUntil: z.nullable(time),
  locks: z.array(Lock),
  /** When the mail service last refused a mail to them for good, if that is among their newest events. */
  mailRefusedAt: z.nullable(time),
});
export type AdminDetail = z.infer<typeof AdminDetail>;

export const AdminEvent = z.extend(Event, {
  uid: text,
  email: z.optional(z.string()),
  addressDigest: z.optional(z.string()),
  /** Who did it, if not the user: a uid, or `ADMIN_TOKEN`. */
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
  /** Every day of the period in UTC, the oldest first and today last. */
  days: z.array(z.object({ day: z.string(), signups: z.int(), logins: z.int(), failures: z.int() })),
  /** The period's sign-ins by their method, the most used first. */
  methods: z.array(z.object({ method: z.string(), logins: z.int() })),
});
export type Stats = z.infer<typeof Stats>;
