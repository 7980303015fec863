/** The response types for apps, API keys and OAuth clients, except those that an RFC defines. */
import * as z from "zod/mini";
import { Membership, Success, time, User } from "./shapes.ts";

const text = z.nullable(z.string());
const list = z.array(z.string());

/** The access that a user is asked to approve. */
export const Asking = z.object({
  client: z.object({
    id: z.string(),
    name: z.string(),
    /** True if the operator added the client. Any other client chose its own name. */
    verified: z.boolean(),
    /** The host of the client's metadata document, if the client is identified by one. */
    documentHost: text,
  }),
  /** `sentence` is the operator's description of the scope. It is null for the standard OpenID scopes. */
  scopes: z.array(z.object({ name: z.string(), sentence: text })),
  resources: list,
});
export type Asking = z.infer<typeof Asking>;

export const ConsentRequest = z.extend(Asking, {
  /**
   * What the consent page must do next:
   * - `sign-in`: sign the user in as usual.
   * - `sign-in-again`: ask for a sign-in even if someone is signed in.
   * - `ask`: show the requested access.
   * - `allow`: give consent without showing anything.
   * - `leave`: redirect to `url`.
   * - `refused`: show `error`, and offer a link to `url`.
   */
  step: z.enum(["sign-in", "sign-in-again", "ask", "allow", "leave", "refused"]),
  /** Where the user is redirected afterwards: a host, or a private-use scheme such as `editor:`. */
  destination: z.string(),
  /** Whether the destination is a program on the user's own device. */
  isLocal: z.boolean(),
  /** The user must sign in again to allow the request. They can deny it without signing in again. */
  needsFresh: z.boolean(),
  loginHint: text,
  url: z.optional(z.string()),
  error: z.optional(z.string()),
});
export type ConsentRequest = z.infer<typeof ConsentRequest>;

/** An OAuth client that the user has approved. */
export const App = z.object({
  /** The client's id. */
  id: z.string(),
  name: z.string(),
  verified: z.boolean(),
  /** For an unverified client: the host of its metadata document, or of its redirect URIs. */
  host: text,
  scopes: list,
  resources: list,
  createdAt: time,
  /** Null if the app no longer has a token. */
  lastUsedAt: z.nullable(time),
});
export type App = z.infer<typeof App>;

export const ApiKey = z.object({
  id: z.string(),
  name: z.string(),
  scopes: list,
  /** The id of the organisation that the key is restricted to, if any. */
  org: text,
  createdAt: time,
  expiresAt: time,
  lastUsedAt: z.nullable(time),
});
export type ApiKey = z.infer<typeof ApiKey>;

/** A newly created API key. `token` is returned only this once. */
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
  /** The client has been removed, but some of its grants are not revoked yet. */
  removing: z.boolean(),
  createdAt: time,
});
export type OAuthClient = z.infer<typeof OAuthClient>;

export const OAuthClientPage = z.object({ clients: z.array(OAuthClient), cursor: text });
export type OAuthClientPage = z.infer<typeof OAuthClientPage>;

/** `clientSecret` is returned only this once. */
export const ClientCredentials = z.extend(Success, { clientId: z.string(), clientSecret: z.optional(z.string()) });
export type ClientCredentials = z.infer<typeof ClientCredentials>;

export const Token = z.object({
  kind: z.enum(["access", "key"]),
  /** For an API key, the key's id. For an access token, an id that all access tokens of the same grant share. */
  id: z.string(),
  clientId: text,
  scopes: list,
  resources: list,
  expiresAt: time,
});
export type Token = z.infer<typeof Token>;

/** A user, with only the fields that the token's scopes allow. */
export const ScopedUser = z.extend(z.partial(User), { uid: z.string() });
export type ScopedUser = z.infer<typeof ScopedUser>;

/** The result of checking an access token or API key. */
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
