import type { Service } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { RequestedAccess } from "./requested-access.ts";
import { signJwt } from "./signing-keys.ts";
import type { GrantData } from "./token-kinds.ts";

const ID_TOKEN_SECONDS = 600;

export const CLAIMS = [
  "sub",
  "auth_time",
  "email",
  "email_verified",
  "name",
  "preferred_username",
  "locale",
  "zoneinfo",
];

/** OpenID Core §5.4. A claim without a value is left out (§5.3.2). */
export function userClaims(user: UserRecord, scopes: string[]): Record<string, string | boolean> {
  const { uid, email, emailVerified, name, username, locale, timezone } = user;
  const claims: Record<string, string | boolean | null> = { sub: uid };
  if (scopes.includes("email")) Object.assign(claims, { email, email_verified: emailVerified });
  if (scopes.includes("profile"))
    Object.assign(claims, { name, preferred_username: username, locale, zoneinfo: timezone });
  return Object.fromEntries(
    Object.entries(claims).flatMap(([claim, value]) => (value === null ? [] : [[claim, value]])),
  );
}

/** OpenID Core §2. After a refresh, the token keeps the original `auth_time` and has no nonce (§12.2). */
export function signIdToken(
  service: Service,
  user: UserRecord,
  grant: GrantData,
  { scopes }: RequestedAccess,
  nonce: string | undefined,
): Promise<string> {
  const claims = {
    ...userClaims(user, scopes),
    aud: grant.clientId,
    auth_time: Math.floor(grant.signedInAt / 1000),
    nonce,
  };
  return signJwt(service, claims, ID_TOKEN_SECONDS);
}
