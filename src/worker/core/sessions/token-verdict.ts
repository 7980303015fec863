/** The check of an access token or an API key, as an app's backend gets it. */
import { canonicalResource, ORGS_SCOPE } from "../../../protocol/oauth.ts";
import type { ScopedUser, TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import { type AccessRequirement, requiredOrg } from "../../../protocol/roles.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { readBearer } from "../tokens/bearer.ts";
import type { Access } from "../tokens/kinds.ts";
import { type ActiveBearer, type CheckFailure, checkBearer } from "./check.ts";
import { judgeNeed } from "./need.ts";

export interface TokenQuestion extends AccessRequirement {
  token: string | null | undefined;
  /** An access token passes only if this is one of its own. An API key is for all. */
  resource?: string | null;
  /** It must have all of these. */
  scopes?: readonly string[] | null;
}

export async function checkBearerText(
  service: Service,
  typed: string,
  org?: string,
): Promise<(ActiveBearer & { access: Access }) | CheckFailure> {
  const { oauth, apiKeys } = service.settings.features;
  const bearer = readBearer(typed, ["access", "key"]);
  if (!bearer || !(bearer.kind === "key" ? apiKeys : oauth)) return "notfound";
  const checked = await checkBearer(service, bearer.tokenId, await sha256(bearer.text), org);
  if (typeof checked === "string") return checked;
  return checked.access ? { ...checked, access: checked.access } : "notfound";
}

/** Only the operator's own backends learn more of the user than the token's holder may. */
export async function tokenVerdict(
  service: Service,
  question: TokenQuestion,
  asker: "backend" | "anyone",
): Promise<TokenVerdict> {
  const checked = await checkBearerText(service, question.token ?? "", requiredOrg(question));
  if (typeof checked === "string") return { valid: false, reason: checked };
  const { user, token, access } = checked;
  const { scopes, resources } = access;
  if (token.kind === "grant" && !isFor(service, access, question.resource)) {
    return { valid: false, reason: "wrong_resource" };
  }
  if (question.scopes?.some((scope) => !scopes.includes(scope))) return { valid: false, reason: "insufficient_scope" };
  // Any other answer would tell a client whether its user is a member.
  if (token.kind === "grant" && asker === "anyone" && "org" in question && !scopes.includes(ORGS_SCOPE)) {
    return { valid: false, reason: "insufficient_scope" };
  }
  // A key for one organisation opens nothing outside it, not even its user's own things.
  if (token.orgId && checked.held?.id !== token.orgId) {
    return { valid: false, reason: "org" in question ? "not_member" : "forbidden" };
  }
  const { lacks, membership } = judgeNeed(service, question, checked);
  if (lacks) return { valid: false, reason: lacks };
  const kind = token.kind === "grant" ? "access" : "key";
  return {
    valid: true,
    reason: "",
    user: asker === "backend" ? serializeUser(user) : showWithin(user, scopes),
    token: {
      kind,
      id: token.handle,
      clientId: token.clientId ?? null,
      scopes,
      resources,
      expiresAt: toIsoTime(access.until),
    },
    membership,
  };
}

/** RFC 9700 §2.3. A resource that has left the settings opens to nobody. */
function isFor({ settings }: Service, { resources }: Access, named: string | null | undefined): boolean {
  const resource = named && (resources.includes(named) ? named : canonicalResource(named));
  return !!resource && resources.includes(resource) && settings.resources.includes(resource);
}

function showWithin(user: UserRecord, scopes: string[]): ScopedUser {
  const { uid, email, emailVerified, name, username, locale, timezone } = user;
  return {
    uid,
    ...(scopes.includes("email") && { email, emailVerified }),
    ...(scopes.includes("profile") && { name, username, locale, timezone }),
  };
}
