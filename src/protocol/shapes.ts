/** The API's replies. The browser imports only their types, so no schema code reaches a page. */
import * as z from "zod/mini";
import { ERROR_STATUS, type ErrorCode } from "./errors.ts";
import { EVENT_TYPES, LINK_KINDS } from "./names.ts";

export const time = z.string().register(z.globalRegistry, { format: "date-time" });
const text = z.nullable(z.string());

/** Under `REQUIRE_SECOND_FACTOR`: this sign-in had one factor, and can only go on to a second. */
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
  /** Set by the operator, and outside any organisation. */
  roles: z.array(z.string()),
  createdAt: time,
  lastLoginAt: z.nullable(time),
});
export type User = z.infer<typeof User>;

export const Org = z.object({ id: z.string(), slug: z.string(), name: z.string() });
export type Org = z.infer<typeof Org>;

export const Membership = z.object({ org: Org, role: z.string(), permissions: z.array(z.string()) });
export type Membership = z.infer<typeof Membership>;

/** An organisation in a list of one user's. */
export const OwnOrg = z.extend(Org, {
  role: z.string(),
  permissions: z.array(z.string()),
  /** Without other members, it goes with this user's account. */
  hasOthers: z.boolean(),
  /** It has other members and no other owner, so this user's account cannot be deleted. */
  needsSuccessor: z.boolean(),
  /** When they joined. */
  createdAt: time,
});
export type OwnOrg = z.infer<typeof OwnOrg>;

export const Session = z.object({
  handle: z.string(),
  /** `password`, `reset`, `magic-link`, `passkey`, or `openid:` and a provider's id. */
  method: z.string(),
  remember: z.boolean(),
  /** When the person signed in. A reissued token keeps it. */
  createdAt: time,
  expiresAt: time,
});
export type Session = z.infer<typeof Session>;

export const CurrentSession = z.object({ user: User, session: Session });
export type CurrentSession = z.infer<typeof CurrentSession>;

export const SignedIn = z.extend(Success, {
  key: z.string(),
  user: User,
  session: Session,
  next: z.optional(z.string()),
  /** The password does not yet work under the user's other name, or is outdated there: see `/password/sync`. */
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

/** A user and their ways of signing in. */
export const Account = z.object({
  user: User,
  hasPassword: z.boolean(),
  identities: z.array(Identity),
  passkeys: z.array(Passkey),
  hasTotp: z.boolean(),
  recoveryCodesLeft: z.int(),
  /** The address that a change is waiting to be confirmed at. */
  pendingEmail: text,
});
export type Account = z.infer<typeof Account>;

export const OwnAccount = z.extend(Account, { session: Session, secondFactorMissing });
export type OwnAccount = z.infer<typeof OwnAccount>;

export const Event = z.object({
  type: z.enum(EVENT_TYPES),
  /** Why a sign-in failed, the method of one that worked, the provider linked, an organisation's name, or `admin`. */
  reason: z.optional(z.string()),
  /** The id of the organisation that it concerns. */
  org: z.optional(z.string()),
  /** The role or roles that were given, or what a webhook's receiver answered. */
  detail: z.optional(z.string()),
  at: time,
  ip: text,
  /** How many times it happened: events that anyone can cause are coalesced. */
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
  /** `domains` admits some domains and invited addresses. Which ones is not published. */
  signup: z.enum(["open", "domains", "invite"]),
  /** `OAUTH_SCOPES`, while OAuth or API keys are on. */
  scopes: z.optional(z.record(z.string(), z.string())),
  /** While organisations are on: the roles that can be given, the highest first. */
  orgRoles: z.optional(z.array(z.string())),
  turnstileSiteKey: z.optional(z.string()),
});
export type Config = z.infer<typeof Config>;

export const LinkInfo = z.object({
  kind: z.enum(LINK_KINDS),
  email: z.string(),
  next: z.optional(z.string()),
  /** Of a reset link's user: it salts the new password's second hash. */
  username: z.optional(z.string()),
});
export type LinkInfo = z.infer<typeof LinkInfo>;

export const LinkToken = z.object({ kind: z.enum(LINK_KINDS), id: z.string(), key: z.string() });
export type LinkToken = z.infer<typeof LinkToken>;

export const InvitationInfo = z.object({
  email: z.string(),
  /** The address has a verified account, which must sign in to accept. */
  hasAccount: z.boolean(),
  /** These three come with an invitation to an organisation. `invitedBy` is an address, or null for the operator. */
  org: z.optional(Org),
  role: z.optional(z.string()),
  invitedBy: z.optional(text),
});
export type InvitationInfo = z.infer<typeof InvitationInfo>;

export const BreachedRange = z.object({
  /** The other 35 hex digits of each breached password's SHA-1, in capitals. */
  suffixes: z.array(z.string()),
  /** False if the range service gave no usable answer. */
  checked: z.boolean(),
});
export type BreachedRange = z.infer<typeof BreachedRange>;

export const Verdict = z.object({
  valid: z.boolean(),
  /** `stale` answers only a question about level `fresh`, and the last two only one about a role or an organisation. */
  reason: z.enum(["", "notfound", "expired", "revoked", "suspended", "unverified", "stale", "not_member", "forbidden"]),
  /** Says more than `reason`, whose values are fixed. `second_factor_missing` comes with `notfound`. */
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
  /** The eight digits, if the request had an `attempt`. */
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
    /** Names the closer wording that `message` has, for a client that translates it. */
    reason: z.optional(z.string()),
  }),
  challenge: z.optional(Challenge),
  /** From `/health` alone: the names of the settings or bindings at fault, or `migrations`. */
  problems: z.optional(z.array(z.string())),
});
export type ErrorReply = z.infer<typeof ErrorReply>;
