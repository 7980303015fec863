/** The check of an access token or an API key, as an app's backend makes it. It builds on the core's `checkBearer`. */

import type { ScopedUser, Token, TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import { checkRequirement } from "../../../protocol/roles.ts";
import type { Settings } from "../../base/config/settings.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { ActiveBearer, CheckFailure } from "../../core/sessions/check.ts";
import { checkBearer } from "../../core/sessions/check.ts";
import type { ResolvedAccess } from "../../core/sessions/verdict.ts";
import { resolveAccess } from "../../core/sessions/verdict.ts";
import type { Access } from "../../core/tokens/kinds.ts";
import { readBearer } from "./text.ts";

export interface TokenQuestion extends AccessRequirement {
  token: string | null | undefined;
  /** An access token passes only if it was issued for this resource. An API key is valid for every resource. */
  resource?: string | null;
  /** The token must have all of these. */
  scopes?: readonly string[] | null;
}

/** `backend` has proved that it is the operator's own. `anyone` may be the client that holds the token. */
export type Caller = "backend" | "anyone";

/** Stored members that tie a token to one client or one organisation. */
export interface BearerLimits {
  clientId?: string;
  orgId?: string;
}

export interface CheckedBearer extends ActiveBearer {
  token: ActiveBearer["token"] & BearerLimits;
  access: Access;
  kind: BearerKind;
}

type Rejection = Exclude<TokenVerdict["reason"], "">;

/** One kind of bearer token. */
export interface BearerKind {
  /** Selects the prefix of the token's text, and is the `kind` that a verdict shows. */
  name: Token["kind"];
  isEnabled(settings: Settings): boolean;
  /** Whether the token was issued for this resource. */
  isForResource(service: Service, access: Access, resource: string | null | undefined): boolean;
  /** This kind's own rules. They are checked after the scopes and before the access requirement. */
  checkAccess(bearer: CheckedBearer & ResolvedAccess, question: TokenQuestion, caller: Caller): Rejection | undefined;
}

export async function checkBearerText(
  service: Service,
  text: string,
  requirement?: AccessRequirement,
): Promise<CheckedBearer | CheckFailure> {
  const bearer = readBearer(text, ["access", "key"]);
  const kind = bearer && service.features.find(({ bearerKind }) => bearerKind?.name === bearer.kind)?.bearerKind;
  if (!bearer || !kind?.isEnabled(service.settings)) return "notfound";
  const checked = await checkBearer(service, bearer.tokenId, await sha256(bearer.text), requirement);
  if (typeof checked === "string") return checked;
  return checked.access ? { ...checked, access: checked.access, kind } : "notfound";
}

export async function tokenVerdict(service: Service, question: TokenQuestion, caller: Caller): Promise<TokenVerdict> {
  const checked = await checkBearerText(service, question.token ?? "", question);
  if (typeof checked === "string") return { valid: false, reason: checked };
  const { user, token, access, kind } = checked;
  const { scopes, resources } = access;
  if (!kind.isForResource(service, access, question.resource)) return { valid: false, reason: "wrong_resource" };
  if (question.scopes?.some((scope) => !scopes.includes(scope))) return { valid: false, reason: "insufficient_scope" };
  const resolved = resolveAccess(service, checked);
  const reason =
    kind.checkAccess({ ...checked, ...resolved }, question, caller) ??
    checkRequirement(question, { user, ...resolved });
  if (reason) return { valid: false, reason };
  return {
    valid: true,
    reason: "",
    // Only the operator's own backend learns more about the user than the token's holder may.
    user: caller === "backend" ? serializeUser(user) : serializeWithinScopes(user, scopes),
    token: {
      kind: kind.name,
      id: token.handle,
      clientId: token.clientId ?? null,
      scopes,
      resources,
      expiresAt: toIsoTime(access.until),
    },
    ...resolved,
  };
}

function serializeWithinScopes(user: UserRecord, scopes: string[]): ScopedUser {
  const { uid, email, emailVerified, name, username, locale, timezone } = user;
  const scoped: ScopedUser = { uid };
  if (scopes.includes("email")) Object.assign(scoped, { email, emailVerified });
  if (scopes.includes("profile")) Object.assign(scoped, { name, username, locale, timezone });
  return scoped;
}
