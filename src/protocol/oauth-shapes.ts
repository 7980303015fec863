/** The replies about apps, API keys and clients. Those that an RFC defines are not here. */
import * as z from "zod/mini";
import { Membership, Success, time, User } from "./shapes.ts";

const text = z.nullable(z.string());
const list = z.array(z.string());

/** What a person is asked to allow. */
export const Asking = z.object({
  client: z.object({
    id: z.string(),
    name: z.string(),
    /** The operator added it. Any other client chose its name itself. */
    verified: z.boolean(),
    /** The host of its metadata document, if it is known by one. */
    documentHost: text,
  }),
  /** `sentence` is the operator's. OpenID's own scopes have none. */
  scopes: z.array(z.object({ name: z.string(), sentence: text })),
  resources: list,
});
export type Asking = z.infer<typeof Asking>;

export const ConsentRequest = z.extend(Asking, {
  /**
   * What the page does now. `sign-in`: as usual. `sign-in-again`: even if someone is signed in. `ask`: show what is
   * asked. `allow`: consent without showing anything. `leave`: go to `url`. `refused`: show `error`, and offer `url`.
   */
  step: z.enum(["sign-in", "sign-in-again", "ask", "allow", "leave", "refused"]),
  /** Where the answer goes: a host, or a private scheme such as `editor:`. */
  destination: z.string(),
  /** That is a program on the person's own device. */
  isLocal: z.boolean(),
  /** Allowing it needs a more recent sign-in. Denying it does not. */
  needsFresh: z.boolean(),
  loginHint: text,
  url: z.optional(z.string()),
  error: z.optional(z.string()),
});
export type ConsentRequest = z.infer<typeof ConsentRequest>;

export const App = z.object({
  /** The client's id. */
  id: z.string(),
  name: z.string(),
  verified: z.boolean(),
  /** For a client that is not verified: the host of its document, or where its answers may go. */
  host: text,
  scopes: list,
  resources: list,
  createdAt: time,
  /** Null once it holds no token. */
  lastUsedAt: z.nullable(time),
});
export type App = z.infer<typeof App>;

export const ApiKey = z.object({
  id: z.string(),
  name: z.string(),
  scopes: list,
  /** The id of the one organisation that it is for. */
  org: text,
  createdAt: time,
  expiresAt: time,
  lastUsedAt: z.nullable(time),
});
export type ApiKey = z.infer<typeof ApiKey>;

/** `token` is shown this once. */
export const NewApiKey = z.object({ ...Success.shape, ...ApiKey.shape, token: z.string() });
export type NewApiKey = z.infer<typeof NewApiKey>;

export const OAuthClient = z.object({
  clientId: z.string(),
  name: z.string(),
  source: z.enum(["operator", "registration", "document"]),
  redirectUris: list,
  postLogoutRedirectUris: list,
  confidential: z.boolean(),
  firstParty: z.boolean(),
  deviceFlow: z.boolean(),
  /** It is removed, and some of its grants have yet to be ended. */
  removing: z.boolean(),
  createdAt: time,
});
export type OAuthClient = z.infer<typeof OAuthClient>;

export const OAuthClientPage = z.object({ clients: z.array(OAuthClient), cursor: text });
export type OAuthClientPage = z.infer<typeof OAuthClientPage>;

/** `clientSecret` is shown this once. */
export const ClientCredentials = z.extend(Success, { clientId: z.string(), clientSecret: z.optional(z.string()) });
export type ClientCredentials = z.infer<typeof ClientCredentials>;

export const Token = z.object({
  kind: z.enum(["access", "key"]),
  /** The key's id, or the same for all access tokens of one grant. */
  id: z.string(),
  clientId: text,
  scopes: list,
  resources: list,
  expiresAt: time,
});
export type Token = z.infer<typeof Token>;

/** A user as far as a token's scopes show them. */
export const ScopedUser = z.extend(z.partial(User), { uid: z.string() });
export type ScopedUser = z.infer<typeof ScopedUser>;

export const TokenVerdict = z.object({
  valid: z.boolean(),
  reason: z.enum([
    "",
    "notfound",
    "expired",
    "revoked",
    "suspended",
    "wrong_resource",
    "insufficient_scope",
    "not_member",
    "forbidden",
  ]),
  user: z.optional(ScopedUser),
  token: z.optional(Token),
  membership: z.optional(Membership),
});
export type TokenVerdict = z.infer<typeof TokenVerdict>;
