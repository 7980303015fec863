/** What each kind of token stores. These shapes outlive a deploy, so they may only gain optional members. */
import type { LinkKind } from "../../../protocol/names.ts";
import type { IdentityRow } from "../../base/store/identities.ts";

/** The id names a token's object and is not secret. The key is secret, and the object stores only its digest. */
export interface TokenRef {
  id: string;
  key: string;
}

/** A token that belongs to a user works only while they have this UserToken. The one exception is `LinkData.claims`. */
export interface UserBound {
  uid: string;
  userToken: string;
}

/** A token that is checked many times. It has a row in D1's token index, and it caches its user. */
interface LongLived extends UserBound {
  /** The public id, which users and apps may see. */
  handle: string;
  /** When the user signed in. A bearer token has the time of the session that created it. */
  signedInAt: number;
  /** Read it with `hadTwoFactors`, because tokens of format 1 lack it. */
  twoFactors?: boolean;
  /** When use was last recorded. */
  usedAt: number;
  /** The token expires this long after `usedAt`. */
  idleMs: number;
  /** The absolute expiry, past which use no longer extends the token. */
  endsAt: number;
  /** When its row in D1 expires, unless `endsAt` is earlier. If this is missing, the row expires with the token. */
  indexedUntil?: number;
}

export interface SessionData extends LongLived {
  kind: "signin";
  method: string;
  remember: boolean;
}

/** A token that a program sends in the `Authorization` header. Features define the kinds and add their own members. */
export interface BearerData extends LongLived {
  kind: string;
  /** One entry for each secret that is valid for this token. */
  accesses: Access[];
  /** Only on a token whose secrets can be replaced. It counts the replacements. */
  version?: number;
}

/** One secret of a bearer token, and what it gives access to. */
export interface Access {
  digest: string;
  scopes: string[];
  resources: string[];
  issuedAt: number;
  until: number;
}

export interface LinkData extends UserBound {
  kind: LinkKind;
  /** The email address that the link was sent to. */
  address: string;
  next?: string;
  /**
   * The link works for whichever unverified account has the address, whatever its UserToken. So an attacker who
   * registered someone else's address cannot cancel the owner's link.
   */
  claims?: boolean;
  /** The digest of the `attempt` that registered with the account's password. That browser need not send it again. */
  registeredBy?: string;
}

/** A browser's request for an emailed code. It is stored whether or not the address has an account. */
export interface CodeRequestData {
  kind: "attempt";
  address: string;
  purpose: LinkKind;
}

/** An emailed code, which holds the link that it stands for, encrypted. */
export interface CodeData {
  kind: "code";
  sealedLink: string;
}

/** How a user passed the first factor, and what changes to their account once the sign-in is complete. */
export interface LoginDetails {
  method: string;
  remember: boolean;
  next?: string;
  /** The sign-in proves that the user owns the account's email address. */
  provesAddress?: boolean;
  /** If the sign-in claims an unverified account, these values replace the ones that the claim clears. */
  claimedAs?: { verifier: string | null; name: string | null; locale: string | null; timezone: string | null };
  /** The new password of a reset. */
  resetVerifier?: string;
  resetUsernameVerifier?: string | null;
  /** The same password as before, hashed with the current secret and parameters. */
  rewrittenVerifier?: string;
  rewrittenUsernameVerifier?: string;
  /** The user has both an email address and a username, and the other one's verifier is missing or outdated. */
  needsSync?: true;
  /** A provider identity to link to the account. */
  identity?: IdentityRow;
  /** The provider identity that the user signed in with. It must still be linked when the session is stored. */
  usedIdentity?: IdentityRow;
}

/** A sign-in that is waiting for its second factor. */
export interface SecondFactorData extends UserBound {
  kind: "second-factor";
  /** The details of the sign-in. This name is part of the stored format. */
  arrival: LoginDetails;
}

/** The single-use tokens. A feature adds its own kinds by extending this interface from its own folder. */
export interface OneTimeKinds {
  link: LinkData;
  codeRequest: CodeRequestData;
  code: CodeData;
  secondFactor: SecondFactorData;
}

export type OneTimeData = OneTimeKinds[keyof OneTimeKinds];
export type LongLivedData = SessionData | BearerData;
export type TokenData = LongLivedData | OneTimeData;
export type DataOf<Kind extends OneTimeData["kind"]> = OneTimeData & { kind: Kind };

export function isSession<Data extends TokenData>(data: Data | undefined): data is Data & SessionData {
  return data?.kind === "signin";
}

export function isBearer<Data extends TokenData>(data: Data | undefined): data is Data & BearerData {
  return data !== undefined && "accesses" in data;
}

export function isLongLived<Data extends TokenData>(data: Data | undefined): data is Data & LongLivedData {
  return isSession(data) || isBearer(data);
}
