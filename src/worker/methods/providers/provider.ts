/** Members of an ID token, a key or a provider's reply: outside JSON, unknown until narrowed. */
export type Claims = Record<string, unknown>;

/** Where a provider answers: written down for a ready-made one, discovered for any other. */
export interface Endpoints {
  issuer: string;
  authorization: string;
  token: string;
  /** The key set that signs ID tokens. Plain OAuth providers have none. */
  keys?: string;
  userinfo?: string;
  clientAuth: ClientAuth;
  /** The provider promises an `iss` on every callback (RFC 9207 §3). */
  alwaysSendsIssuer?: boolean;
}

export const CLIENT_AUTHS = ["client_secret_basic", "client_secret_post"] as const;
export type ClientAuth = (typeof CLIENT_AUTHS)[number];

/** What a provider says of a person, not yet checked. */
export interface Person {
  subject: unknown;
  email: unknown;
  /** Whether the provider's own rule counts the address as proved. */
  verified: boolean;
  name: unknown;
}

/** All that sets one provider apart from another. A member that is left out means "as OpenID Connect says". */
export interface Dialect {
  name: string;
  /** The endpoints, or the issuer at which to discover them. */
  server: Endpoints | string;
  scopes: string[];
  responseMode?: "form_post";
  /** Set for a provider that takes no PKCE challenge. The nonce then ties the code to the trip. */
  withoutPkce?: true;
  /** For a provider that prescribes its form. */
  userAgent?: string;
  /** Further spellings of the issuer. */
  isIssuer?(issuer: string): boolean;
  /** A further check of an ID token and the key that signed it. */
  acceptsToken?(claims: Claims, key: Claims): boolean;
  /** Takes the place of the `sub` claim. */
  subjectOf?(claims: Claims): string | undefined;
  /** Takes the place of the `email_verified` claim. */
  provesAddress?(claims: Claims): boolean;
  /** How much earlier `iat` is than the moment of signing. `spendIdToken` must remember a token that much longer. */
  backdatesSeconds?: number;
  /** Makes the client secret from the one in the settings. */
  clientSecret?(provider: Provider): Promise<string>;
  /** For a name that arrives beside the code. */
  nameInCallback?(callback: URLSearchParams): string | undefined;
  /** Set for plain OAuth, where an API says who signed in and there is no ID token. */
  fetchPerson?(errand: Errand, accessToken: string): Promise<Person>;
}

/** A provider as the operator set it up. */
export interface Provider extends Dialect {
  id: string;
  clientId: string;
  /** Absent for a public client. */
  secret: string | undefined;
  /** Overrides the method that the endpoints name. */
  clientAuth: ClientAuth | undefined;
  trustEmail: boolean;
  idTokenLogin: boolean;
  /** Further client ids whose ID tokens may sign in, such as those of native apps. */
  audiences: string[];
  /** How long ago the person may have proved themselves at the provider. */
  maxAgeSeconds: number | undefined;
  /** The issuer as the settings spell it, if discovery must agree to the last slash. */
  exactIssuer?: string;
}

/** One piece of work with a provider. All of its calls share the deadline. */
export interface Errand {
  provider: Provider;
  deadline: AbortSignal;
}

/** Who signed in, the same for every provider. */
export interface Profile {
  provider: string;
  subject: string;
  /** Canonical; `undefined` if the provider gave none, or none that is usable. */
  email: string | undefined;
  /** Whether the provider's word proves that this person owns `email`. */
  vouched: boolean;
  /** As the provider gave it. */
  name: string | undefined;
}

/** The Worker secret that holds a provider's client secret. */
export function secretName(id: string): string {
  return `OPENID_${id.toUpperCase().replaceAll("-", "_")}_SECRET`;
}
