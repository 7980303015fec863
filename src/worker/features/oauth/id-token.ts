import type { Service } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { Asked } from "./asked.ts";
import { sign } from "./signing-keys.ts";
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
export function claimsOf(user: UserRecord, scopes: string[]): Record<string, string | boolean> {
  const { uid, email, emailVerified, name, username, locale, timezone } = user;
  const claims = {
    sub: uid,
    ...(scopes.includes("email") && { email, email_verified: emailVerified }),
    ...(scopes.includes("profile") && { name, preferred_username: username, locale, zoneinfo: timezone }),
  };
  return Object.fromEntries(
    Object.entries(claims).flatMap(([claim, value]) => (value === null ? [] : [[claim, value]])),
  );
}

/** OpenID Core §2. After a refresh it has the first sign-in's time and no nonce (§12.2). */
export function signIdToken(
  service: Service,
  user: UserRecord,
  grant: GrantData,
  { scopes }: Asked,
  nonce: string | undefined,
): Promise<string> {
  const origin = { aud: grant.clientId, auth_time: Math.floor(grant.signedInAt / 1000), nonce };
  return sign(service, { ...claimsOf(user, scopes), ...origin }, ID_TOKEN_SECONDS);
}
