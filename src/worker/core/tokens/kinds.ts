/** What each kind of token holds. These shapes are stored: add optional members, and change none. */
import type { LinkKind } from "../../../protocol/names.ts";
import type { IdentityRow } from "../../base/store/identities.ts";

/** How a token is named and proved. The id may be seen; the key is secret, and only its digest is stored. */
export interface TokenRef {
  id: string;
  key: string;
}

/** A token of a user works only while they still have this UserToken. */
export interface UserBound {
  uid: string;
  userToken: string;
}

/** A token that is checked again and again. It has a row in D1's index, and keeps a copy of its user. */
interface Lasting extends UserBound {
  handle: string;
  /** When the person signed in. For a grant or a key, that is the sign-in which made it. */
  signedInAt: number;
  /** Read it with `hadTwoFactors`: a released token has none. */
  twoFactors?: boolean;
  /** When use was last recorded. */
  usedAt: number;
  idleMs: number;
  /** The absolute limit, past which use no longer extends the token. */
  endsAt: number;
  /** Its row in D1 lasts until then, or until `endsAt`. Without it, the row lasts as long as the token. */
  indexedUntil?: number;
}

export interface SessionData extends Lasting {
  kind: "signin";
  method: string;
  remember: boolean;
}

/** What one access token, or an API key, opens. */
export interface Access {
  digest: string;
  scopes: string[];
  resources: string[];
  issuedAt: number;
  until: number;
}

export interface KeyData extends Lasting {
  kind: "key";
  accesses: Access[];
  /** It passes only for this organisation. */
  orgId?: string;
}

/** One authorization of one client, from its code on. */
export interface GrantData extends Lasting {
  kind: "grant";
  clientId: string;
  scopes: string[];
  resources: string[];
  accesses: Access[];
  /** Counts the exchanges. While it is 0, the code is unspent. */
  version: number;
  code: { digest: string; challenge?: string; redirectUri?: string; nonce?: string };
  /** All digests. `family` is that of the part which the grant's refresh tokens share. */
  refresh?: { family: string; current: string; replaced: { digest: string; at: number }[] };
}

export type BearerData = GrantData | KeyData;
export type LongLivedData = SessionData | BearerData;

/** A client's request, on its way through the sign-in to the consent page. */
export interface AuthorizationData {
  kind: "authorization";
  clientId: string;
  redirectUri: string;
  state?: string;
  scopes: string[];
  resources: string[];
  challenge?: string;
  nonce?: string;
  prompt: string[];
  loginHint?: string;
  /** From `prompt=login` or `max_age`: an earlier sign-in will not do. */
  signedInSince?: number;
  /** From `id_token_hint`: no other user will do. Another who was signed in before `since` is asked to sign in again. */
  expected?: { uid: string; since: number };
  /** The request is wrong, and its client is not trusted with a redirect that nobody has clicked. */
  refusal?: { error: string; description: string };
}

export interface LinkData extends UserBound {
  kind: LinkKind;
  /** Where the link was sent. */
  address: string;
  next?: string;
  /** It is for whichever unverified account holds the address, so a stranger who holds that cannot end it. */
  claims?: boolean;
  /** The digest of the attempt that registered with the account's password. That attempt need not give it again. */
  registeredBy?: string;
}

/** It belongs to an address, and works while that is invited. */
export interface InvitationData {
  kind: "invitation";
  address: string;
  /** For an organisation's invitation, which it works for as long as that is open. */
  toOrg?: { invitationId: string; orgId: string };
}

/** What a browser's attempt is for. It is stored whether or not the address has an account. */
export interface CodeRequestData {
  kind: "attempt";
  address: string;
  purpose: LinkKind;
}

/** The link that an attempt's code opens. */
export interface CodeData {
  kind: "code";
  sealedLink: string;
}

/** A person who has proved a first factor, and what their sign-in will do once it is complete. */
export interface LoginDetails {
  method: string;
  remember: boolean;
  next?: string;
  /** They have shown that the account's address is theirs. */
  provesAddress?: boolean;
  /** What the owner gave, in place of what a claim wipes. */
  claimedAs?: { verifier: string | null; name: string | null; locale: string | null; timezone: string | null };
  /** The new password of a reset. */
  resetVerifier?: string;
  resetUsernameVerifier?: string | null;
  /** The same password, under the current secret and parameters. */
  rewrittenVerifier?: string;
  rewrittenUsernameVerifier?: string;
  /** The verifier of the name that they did not type is missing or outdated. */
  needsSync?: true;
  /** An identity that joins the account. */
  identity?: IdentityRow;
  /** What they came in by. It must still be the user's when the sign-in is stored. */
  usedIdentity?: IdentityRow;
  usedPasskeyId?: string;
}

export interface SecondFactorData extends UserBound {
  kind: "second-factor";
  arrival: LoginDetails;
}

export interface PasskeyRegisterData extends UserBound {
  kind: "passkey-register";
  challenge: string;
}

export interface PasskeyLoginData {
  kind: "passkey-login";
  challenge: string;
}

export type OneTimeData =
  | LinkData
  | InvitationData
  | CodeRequestData
  | CodeData
  | SecondFactorData
  | PasskeyRegisterData
  | PasskeyLoginData
  | AuthorizationData;
export type TokenData = LongLivedData | OneTimeData;
export type DataOf<Kind extends OneTimeData["kind"]> = OneTimeData & { kind: Kind };

export function isLasting<Data extends TokenData>(data: Data | undefined): data is Data & LongLivedData {
  return data?.kind === "signin" || data?.kind === "grant" || data?.kind === "key";
}
