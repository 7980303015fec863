import { BUILT_IN_ROLES, canonicalRole, ROLE_RULE, rankOf } from "../../../protocol/roles.ts";
import type { SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    orgs: ReturnType<typeof readOrgSettings>;
  }
}

export function readOrgSettings(read: SettingsReader) {
  return {
    enabled: read.flag("ORGS_ENABLED", false),
    usersMayCreate: read.flag("USERS_CREATE_ORGS", true),
    roles: readOrgRoles(read),
    invitationsPerDay: read.integer("ORG_INVITATIONS_PER_DAY", 100, 1, 10000),
  };
}

const MAX_ROLES = 50;
const PERMISSION = /^[^\s,]{1,100}$/;
const EXAMPLE = '{ editor = ["notes:read", "notes:write"] }';

/**
 * Each role of an organisation with its permissions, the highest first. A role also has those of the ranks below it:
 * whoever may give a role could otherwise gain a permission by giving it to themselves.
 */
function readOrgRoles(read: SettingsReader): ReadonlyMap<string, string[]> {
  const listed = new Map<string, string[]>(BUILT_IN_ROLES.map((role) => [role, []]));
  for (const [typed, value] of Object.entries(read.table("ORG_ROLES") ?? {})) {
    const [role, permissions] = [canonicalRole(typed), readPermissions(value)];
    if (!role) read.reject("ORG_ROLES", `has the role "${typed}". Use ${ROLE_RULE}`);
    else if (!permissions) read.reject("ORG_ROLES", `needs a list of names without spaces for "${typed}": ${EXAMPLE}.`);
    else listed.set(role, [...(listed.get(role) ?? []), ...permissions]);
  }
  if (listed.size > MAX_ROLES) read.reject("ORG_ROLES", `may have at most ${MAX_ROLES} roles.`);
  const below = (role: string): string[] =>
    [...listed].flatMap(([other, own]) => (rankOf(other) < rankOf(role) ? own : []));
  return new Map([...listed].map(([role, own]) => [role, [...new Set([...own, ...below(role)])]]));
}

function readPermissions(value: unknown): string[] | undefined {
  const entries: unknown = typeof value === "string" ? value.split(/[\s,]+/).filter(Boolean) : value;
  if (!Array.isArray(entries)) return undefined;
  const names = entries.map((entry: unknown) => (typeof entry === "string" ? entry.trim() : ""));
  return names.every((name) => PERMISSION.test(name)) ? names : undefined;
}
