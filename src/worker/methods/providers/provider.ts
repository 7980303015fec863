import type { JsonObject } from "./json.ts";

/** A provider's URLs. They are fixed for a built-in provider, and discovered for any other. */
export interface Endpoints {
  issuer: string;
  authorization: string;
  token: string;
  /** The URL of the key set that signs ID tokens. Plain OAuth providers have none. */
  keys?: string;
  userinfo?: string;
  clientAuth: ClientAuth;
  /** Whether the provider promises an `iss` parameter on every callback (RFC 9207 §3). */
  alwaysSendsIssuer?: boolean;
}

export const CLIENT_AUTH_METHODS = ["client_secret_basic", "client_secret_post"] as const;
export type ClientAuth = (typeof CLIENT_AUTH_METHODS)[number];

/** Everything that differs between providers. Where an optional member is absent, standard OpenID Connect applies. */
export interface ProviderDefinition {
  name: string;
  /** The endpoints, or the issuer URL from which to discover them. */
  server: Endpoints | string;
  scopes: string[];
  responseMode?: "form_post";
  /** Set for a provider that does not support PKCE. The nonce then binds the authorization code to the login. */
  withoutPkce?: true;
  /** Set for a provider that requires a particular format of the User-Agent header. */
  userAgent?: string;
  /** Accepts other values of `iss` besides the issuer in the endpoints. */
  isIssuer?(issuer: string): boolean;
  /** An additional check of an ID token and the key that signed it. */
  acceptsToken?(claims: JsonObject, key: JsonObject): boolean;
  /** Used instead of the `sub` claim. */
  readSubject?(claims: JsonObject): string | undefined;
  /** Used instead of the `email_verified` claim. */
  isEmailVerified?(claims: JsonObject): boolean;
  /** How far the provider sets `iat` before the time of signing. A used ID token must be remembered that much longer. */
  backdatesSeconds?: number;
  /** Derives the client secret to send from the secret in the settings. */
  createClientSecret?(provider: Provider): Promise<string>;
  /** Set for a provider that sends the user's name as a callback parameter. */
  readNameFromCallback?(callback: URLSearchParams): string | undefined;
  /** Set for a plain OAuth provider, which issues no ID token. Asks the provider's API who signed in. */
  fetchProfile?(context: ProviderContext, accessToken: string): Promise<RawProfile>;
}

/** A provider definition together with the operator's settings for it. */
export interface Provider extends ProviderDefinition {
  id: string;
  clientId: string;
  /** `undefined` for a public client. */
  secret: string | undefined;
  /** Overrides `clientAuth` of the endpoints. */
  clientAuth: ClientAuth | undefined;
  trustEmail: boolean;
  idTokenLogin: boolean;
  /** Additional client ids whose ID tokens may be used to sign in, such as those of native apps. */
  audiences: string[];
  /** The longest time since the user last authenticated at the provider. */
  maxAgeSeconds: number | undefined;
  /** The issuer exactly as configured. Set only if discovery must match it exactly, including a trailing slash. */
  exactIssuer?: string;
}

/** A provider, and the deadline shared by all requests that are sent to it during one step of a login. */
export interface ProviderContext {
  provider: Provider;
  deadline: AbortSignal;
}

/** What a provider says about a user, before validation. */
export interface RawProfile {
  subject: unknown;
  email: unknown;
  /** Whether the email address counts as verified under this provider's rule. */
  verified: boolean;
  name: unknown;
}

/** The user who signed in, in the same form for every provider. It is stored in an OpenIdToken: do not rename members. */
export interface Profile {
  provider: string;
  subject: string;
  /** The normalised email address, or `undefined` if the provider sent no usable one. */
  email: string | undefined;
  /** Whether the provider has verified `email`, and the settings trust it to do so. This name is part of the stored format. */
  vouched: boolean;
  /** The name as the provider sent it. */
  name: string | undefined;
}

/** The name of the Worker secret that holds a provider's client secret. */
export function secretName(id: string): string {
  return `OPENID_${id.toUpperCase().replaceAll("-", "_")}_SECRET`;
}
