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
 * Returns each role with its permissions, built-in roles first. A role also has the permissions of every lower rank.
 * Otherwise, someone who may assign a role could gain its permissions by assigning it to themselves.
 */
function readOrgRoles(read: SettingsReader): ReadonlyMap<string, string[]> {
  const configured = new Map<string, string[]>(BUILT_IN_ROLES.map((role) => [role, []]));
  for (const [input, value] of Object.entries(read.table("ORG_ROLES") ?? {})) {
    const role = canonicalRole(input);
    const permissions = readPermissions(value);
    if (!role) read.reject("ORG_ROLES", `has the role "${input}". Use ${ROLE_RULE}`);
    else if (!permissions) read.reject("ORG_ROLES", `needs a list of names without spaces for "${input}": ${EXAMPLE}.`);
    else configured.set(role, [...(configured.get(role) ?? []), ...permissions]);
  }
  if (configured.size > MAX_ROLES) read.reject("ORG_ROLES", `may have at most ${MAX_ROLES} roles.`);

  const roles = new Map<string, string[]>();
  for (const [role, permissions] of configured) {
    const lowerRoles = [...configured].filter(([other]) => rankOf(other) < rankOf(role));
    const inherited = lowerRoles.flatMap(([, lowerPermissions]) => lowerPermissions);
    roles.set(role, [...new Set([...permissions, ...inherited])]);
  }
  return roles;
}

function readPermissions(value: unknown): string[] | undefined {
  const entries: unknown = typeof value === "string" ? value.split(/[\s,]+/).filter(Boolean) : value;
  if (!Array.isArray(entries)) return undefined;
  const names = entries.map((entry: unknown) => (typeof entry === "string" ? entry.trim() : ""));
  return names.every((name) => PERMISSION.test(name)) ? names : undefined;
}
