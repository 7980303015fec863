/** What this feature's tokens store. These shapes outlive a deploy, so they may only gain optional members. */
import type { BearerData } from "../../core/tokens/kinds.ts";

declare module "../../core/tokens/kinds.ts" {
  interface OneTimeKinds {
    authorization: AuthorizationData;
  }
}

/** One authorization of one client. Its code, access tokens and refresh tokens all name this one object. */
export interface GrantData extends BearerData {
  kind: "grant";
  clientId: string;
  scopes: string[];
  resources: string[];
  /** Counts the exchanges at the token endpoint. While it is 0, the code is unused. */
  version: number;
  code: { digest: string; challenge?: string; redirectUri?: string; nonce?: string };
  /** These are all digests. `family` is the digest of the prefix that the grant's refresh tokens share. */
  refresh?: { family: string; current: string; replaced: { digest: string; at: number }[] };
}

/** What an exchange at the token endpoint changes. */
export type GrantChanges = Pick<GrantData, "accesses" | "refresh" | "endsAt">;

/** A client's authorization request, kept while the user signs in and sees the consent page. */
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
  /** From `prompt=login` or `max_age`: a session that started before this time is not accepted. */
  signedInSince?: number;
  /** From `id_token_hint`: only this user is accepted. Another user whose session started before `since` must sign in again. */
  expected?: { uid: string; since: number };
  /** The request is invalid, and its client is not trusted enough to be sent the error without a click. */
  refusal?: { error: string; description: string };
}
