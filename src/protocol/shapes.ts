/** The API's response schemas. Browser code imports only their types, so no schema code is bundled into a page. */
import * as z from "zod/mini";
import { ERROR_STATUS, type ErrorCode } from "./errors.ts";
import { EVENT_TYPES, LINK_KINDS } from "./names.ts";

export const time = z.string().register(z.globalRegistry, { format: "date-time" });
const text = z.nullable(z.string());

/**
 * Set if `REQUIRE_SECOND_FACTOR` is on and this session has only one factor. The session can only be used to complete a
 * second factor.
 */
const secondFactorMissing = z.optional(z.literal(true));

export const Success = z.object({ success: z.literal(true) });

export const User = z.object({
  uid: z.string(),
  email: z.string(),
  emailVerified: z.boolean(),
  username: text,
  /** The id that an imported user had in the old system. */
  externalId: text,
  name: text,
  locale: text,
  timezone: text,
  /** The roles that the operator has given the user. They are separate from roles in organisations. */
  roles: z.array(z.string()),
  createdAt: time,
  lastLoginAt: z.nullable(time),
});
export type User = z.infer<typeof User>;

export const Org = z.object({ id: z.string(), slug: z.string(), name: z.string() });
export type Org = z.infer<typeof Org>;

export const Membership = z.object({ org: Org, role: z.string(), permissions: z.array(z.string()) });
export type Membership = z.infer<typeof Membership>;

/** An organisation that the user belongs to, with the user's role in it. */
export const OwnOrg = z.extend(Org, {
  role: z.string(),
  permissions: z.array(z.string()),
  /** Whether the organisation has other members. If not, it is deleted together with this user's account. */
  hasOthers: z.boolean(),
  /** The organisation has other members but no other owner, so this user's account cannot be deleted. */
  needsSuccessor: z.boolean(),
  /** When the user joined. */
  createdAt: time,
});
export type OwnOrg = z.infer<typeof OwnOrg>;

export const Session = z.object({
  /** The session's public id. Use it to end the session with `DELETE /sessions/:handle`. */
  handle: z.string(),
  /** How the user signed in: `password`, `reset`, `magic-link`, `passkey`, or `openid:` followed by a provider's id. */
  method: z.string(),
  remember: z.boolean(),
  /** When the user signed in. It does not change when the session's token is reissued. */
  createdAt: time,
  expiresAt: time,
});
export type Session = z.infer<typeof Session>;

export const CurrentSession = z.object({ user: User, session: Session });
export type CurrentSession = z.infer<typeof CurrentSession>;

export const SignedIn = z.extend(Success, {
  /** The session key. Send it in the `X-Signin-Key` header, together with the session cookie. */
  key: z.string(),
  user: User,
  session: Session,
  next: z.optional(z.string()),
  /**
   * The password's verifier for the user's other identifier (email address or username) is missing or outdated. See
   * `/password/sync`.
   */
  needsSync: z.optional(z.literal(true)),
  secondFactorMissing,
});
export type SignedIn = z.infer<typeof SignedIn>;

export const ListedSession = z.extend(Session, {
  current: z.boolean(),
  lastUsedAt: time,
  ip: text,
  device: z.string(),
});
export type ListedSession = z.infer<typeof ListedSession>;

export const Identity = z.object({ provider: z.string(), subject: z.string(), email: text, createdAt: time });
export type Identity = z.infer<typeof Identity>;

export const Passkey = z.object({ id: z.string(), name: z.string(), createdAt: time, lastUsedAt: z.nullable(time) });
export type Passkey = z.infer<typeof Passkey>;

/** A one-time challenge, and the options to give the browser's WebAuthn call. */
export const PasskeyOptions = z.object({
  id: z.string(),
  key: z.string(),
  options: z.object({ challenge: z.string() }),
});

/** A user and their sign-in methods. */
export const Account = z.object({
  user: User,
  hasPassword: z.boolean(),
  identities: z.array(Identity),
  passkeys: z.array(Passkey),
  hasTotp: z.boolean(),
  recoveryCodesLeft: z.int(),
  /** The new email address, while a change is waiting for confirmation. */
  pendingEmail: text,
});
export type Account = z.infer<typeof Account>;

export const OwnAccount = z.extend(Account, { session: Session, secondFactorMissing });
export type OwnAccount = z.infer<typeof OwnAccount>;

export const Event = z.object({
  type: z.enum(EVENT_TYPES),
  /**
   * Depends on `type`: why a sign-in failed, the method of a successful one, the linked provider, an organisation's
   * name, or `admin`.
   */
  reason: z.optional(z.string()),
  /** The id of the organisation that the event is about. */
  org: z.optional(z.string()),
  /** The role or roles that were given, or what a webhook's receiver answered. */
  detail: z.optional(z.string()),
  at: time,
  ip: text,
  /** How many times the event happened. Repeats of an event that anyone can cause are merged into one entry. */
  count: z.int(),
});
export type Event = z.infer<typeof Event>;

export const EventPage = z.object({ events: z.array(Event), cursor: text });
export type EventPage = z.infer<typeof EventPage>;

export const AdminUser = z.extend(User, { suspended: z.boolean(), lastLoginIp: text, lastUsedAt: z.nullable(time) });
export type AdminUser = z.infer<typeof AdminUser>;

/** An app's grant or an API key. */
export const ListedToken = z.object({
  kind: z.enum(["grant", "key"]),
  id: z.string(),
  name: z.string(),
  clientId: text,
  scopes: z.array(z.string()),
  createdAt: time,
  lastUsedAt: time,
});
export type ListedToken = z.infer<typeof ListedToken>;

export const AdminAccount = z.extend(Account, {
  user: AdminUser,
  sessions: z.array(ListedSession),
  tokens: z.array(ListedToken),
  orgs: z.array(OwnOrg),
});
export type AdminAccount = z.infer<typeof AdminAccount>;

export const AccountExport = z.extend(AdminAccount, EventPage.shape);
export type AccountExport = z.infer<typeof AccountExport>;

const hashParameters = { salt: z.string(), memoryKiB: z.int(), iterations: z.int() };

export const Config = z.object({
  appName: z.string(),
  logoUrl: z.optional(z.string()),
  /** `#rrggbb` */
  accentColor: z.optional(z.string()),
  stylesheetUrl: z.optional(z.string()),
  termsUrl: z.optional(z.string()),
  privacyUrl: z.optional(z.string()),
  publicUrl: z.string(),
  appOrigins: z.array(z.string()),
  appLandings: z.array(z.string()),
  password: z.object({
    ...hashParameters,
    parallelism: z.int(),
    minLength: z.int(),
    previous: z.optional(z.object(hashParameters)),
  }),
  providers: z.array(z.object({ id: z.string(), name: z.string() })),
  features: z.object({
    passkeys: z.boolean(),
    totp: z.boolean(),
    magicLink: z.boolean(),
    usernames: z.boolean(),
    importedPasswords: z.boolean(),
    breachedPasswords: z.boolean(),
    oauth: z.boolean(),
    apiKeys: z.boolean(),
    orgs: z.boolean(),
    createOrgs: z.boolean(),
    inbox: z.boolean(),
  }),
  /** `domains` allows invited email addresses and those at certain domains. The list of domains is not public. */
  signup: z.enum(["open", "domains", "invite"]),
  /** The scopes from `OAUTH_SCOPES`. Present only if OAuth or API keys are enabled. */
  scopes: z.optional(z.record(z.string(), z.string())),
  /** The roles that a member can be given, highest first. Present only if organisations are enabled. */
  orgRoles: z.optional(z.array(z.string())),
  turnstileSiteKey: z.optional(z.string()),
});
export type Config = z.infer<typeof Config>;

export const LinkInfo = z.object({
  kind: z.enum(LINK_KINDS),
  email: z.string(),
  next: z.optional(z.string()),
  /** The user's username, for a reset link. The client needs it to salt the second hash of the new password. */
  username: z.optional(z.string()),
});
export type LinkInfo = z.infer<typeof LinkInfo>;

export const LinkToken = z.object({ kind: z.enum(LINK_KINDS), id: z.string(), key: z.string() });
export type LinkToken = z.infer<typeof LinkToken>;

export const InvitationInfo = z.object({
  email: z.string(),
  /** The email address has a verified account. That user must sign in to accept. */
  hasAccount: z.boolean(),
  /**
   * `org`, `role` and `invitedBy` are present for an invitation to an organisation. `invitedBy` is an email address, or
   * null if the operator sent the invitation.
   */
  org: z.optional(Org),
  role: z.optional(z.string()),
  invitedBy: z.optional(text),
});
export type InvitationInfo = z.infer<typeof InvitationInfo>;

export const BreachedRange = z.object({
  /** The remaining 35 hex digits of each breached password's SHA-1, in upper case. */
  suffixes: z.array(z.string()),
  /** False if the range service gave no usable answer. */
  checked: z.boolean(),
});
export type BreachedRange = z.infer<typeof BreachedRange>;

/** The result of checking a session. */
export const Verdict = z.object({
  valid: z.boolean(),
  /**
   * Why the session is not valid. `stale` occurs only if level `fresh` was required. `not_member` and `forbidden` occur
   * only if a role or an organisation was required.
   */
  reason: z.enum(["", "notfound", "expired", "revoked", "suspended", "unverified", "stale", "not_member", "forbidden"]),
  /** More detail than `reason`, whose values are fixed. For example, `second_factor_missing` comes with `notfound`. */
  detail: z.optional(z.string()),
  user: z.optional(User),
  session: z.optional(Session),
  membership: z.optional(Membership),
});
export type Verdict = z.infer<typeof Verdict>;

export const InboxMessage = z.object({
  to: z.string(),
  subject: z.string(),
  text: z.string(),
  html: z.string(),
  link: text,
  /** The eight-digit code, if the request for this email had an `attempt`. */
  code: text,
  at: time,
});
export type InboxMessage = z.infer<typeof InboxMessage>;

export const Challenge = z.object({ id: z.string(), key: z.string(), methods: z.array(z.enum(["totp", "recovery"])) });
export type Challenge = z.infer<typeof Challenge>;

export const ErrorReply = z.object({
  success: z.literal(false),
  error: z.object({
    code: z.enum(Object.keys(ERROR_STATUS) as ErrorCode[]),
    message: z.string(),
    field: z.optional(z.string()),
    /** Identifies the specific text in `message`, so that a client can translate it. */
    reason: z.optional(z.string()),
  }),
  challenge: z.optional(Challenge),
  /** Sent only by `/health`: the names of the invalid settings or bindings, or `migrations`. */
  problems: z.optional(z.array(z.string())),
});
export type ErrorReply = z.infer<typeof ErrorReply>;
