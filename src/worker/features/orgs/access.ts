/** How a user's memberships appear in session checks, bearer tokens and API replies. */

import { ORGS_SCOPE } from "../../../protocol/oauth.ts";
import { requiredOrg } from "../../../protocol/roles.ts";
import type { Membership, Org, OwnOrg } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { all, first } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import type { ResolvedAccess } from "../../core/sessions/verdict.ts";
import type { CachedUserPart, SelectedData } from "../../core/tokens/user-cache.ts";
import type { OrgForToken } from "../bearer/index.ts";
import type { OrgMembership } from "./membership-store.ts";
import { findMembership, listMemberships, membershipsAsJson, requireRole } from "./membership-store.ts";

declare module "../../core/tokens/user-cache.ts" {
  interface SelectedData {
    /** The user's membership of the organisation that the check asked about. Released Durable Objects use this name. */
    held?: OrgMembership;
  }
}

/** All memberships are cached, even while organisations are off. A check gets only the one that it asks about. */
export const cachedMemberships: CachedUserPart<OrgMembership[]> = {
  name: "memberships",
  load: membershipsAsJson,
  selectorFor: requiredOrg,
  // No slug looks like an id, so the text cannot match two organisations.
  select: (memberships, idOrSlug) => ({
    held: memberships.find(({ id, slug }) => id === idOrSlug || slug === idOrSlug),
  }),
};

/** While organisations are off, nobody is a member. */
export function resolveMembership(service: Service, { held: membership }: SelectedData): ResolvedAccess {
  if (!membership || !service.settings.orgs.enabled) return {};
  return { membership: serializeMembership(service, membership) };
}

export async function findOrgForToken(service: Service, uid: string, org: string): Promise<OrgForToken | undefined> {
  if (!service.settings.orgs.enabled) return undefined;
  const membership = await first(service.env.DB, findMembership(uid, requiredOrg({ org }) ?? ""));
  return membership && { id: membership.id, precondition: requireRole(uid, membership) };
}

/** The `orgs` claim of the OAuth userinfo endpoint. */
export async function getOrgsClaim(
  { env, settings }: Service,
  uid: string,
  scopes: string[],
): Promise<object | undefined> {
  if (!scopes.includes(ORGS_SCOPE) || !settings.orgs.enabled) return undefined;
  const rows = await all(env.DB, listMemberships(uid));
  return { orgs: rows.map(({ id, slug, name, role }) => ({ id, slug, name, role })) };
}

export async function listUserOrgs(service: Service, uid: string): Promise<OwnOrg[]> {
  return (await all(service.env.DB, listMemberships(uid))).map((row) => {
    const { org, role, permissions } = serializeMembership(service, row);
    const hasOthers = Boolean(row.hasOthers);
    const needsSuccessor = hasOthers && Boolean(row.isLastOwner);
    return { ...org, role, permissions, hasOthers, needsSuccessor, createdAt: toIsoTime(row.createdAt) };
  });
}

export function serializeOrg({ id, slug, name }: Org): Org {
  return { id, slug, name };
}

/** Permissions come from the current settings and are never cached. A role that `ORG_ROLES` no longer lists has none. */
export function serializeMembership({ settings }: Service, membership: OrgMembership): Membership {
  const { role } = membership;
  return { org: serializeOrg(membership), role, permissions: settings.orgs.roles.get(role) ?? [] };
}
