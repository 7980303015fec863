/** Role rules that the Worker, the adapters and the pages share. */
import { normalizeText } from "./email.ts";

/** The only user role (as opposed to an organisation role) that has a meaning to Splitkey itself. */
export const OPERATOR = "operator";

/** The built-in organisation roles, highest first. Custom roles from `ORG_ROLES` have the same rank as `member`. */
export const BUILT_IN_ROLES = ["owner", "admin", "member"] as const;

export const ROLE_RULE = "1 to 32 of a-z 0-9 . _ : -";

/** What a check requires in addition to a valid session or token. */
export interface AccessRequirement {
  /**
   * The id or slug of an organisation that the user must be a member of. If this property is present but empty, the
   * check always fails.
   */
  org?: string | null;
  /** With `org`, a role in that organisation. Without `org`, one of the roles in `user.roles`. */
  role?: string;
  /** A permission that the user must have in the organisation. Requires `org`. */
  permission?: string;
}

export function canonicalRole(input: string): string | undefined {
  const role = input.length > 1024 ? "" : normalizeText(input);
  return /^[a-z0-9][a-z0-9._:-]{0,31}$/.test(role) ? role : undefined;
}

export function rankOf(role: string): number {
  if (role === "owner") return 2;
  return role === "admin" ? 1 : 0;
}

/** A required built-in role is met by any role of the same or a higher rank. A custom role must match exactly. */
export function meetsRole(actualRole: string, requiredRole: string): boolean {
  return (
    actualRole === requiredRole ||
    (BUILT_IN_ROLES.some((role) => role === requiredRole) && rankOf(actualRole) >= rankOf(requiredRole))
  );
}

/** Whether a member with `managerRole` may give `role` to another member, or take it away. */
export function mayManage(managerRole: string, role: string): boolean {
  return meetsRole(managerRole, "admin") && rankOf(managerRole) >= rankOf(role);
}

interface CallerAccess {
  user?: { roles?: string[] };
  membership?: { org: { id: string; slug: string }; role: string; permissions: string[] };
}

/**
 * Returns why the requirement is not met, or `undefined` if it is met. The Worker runs this check. The adapters repeat
 * it, because an older Worker ignores the requirement.
 */
export function checkRequirement(
  requirement: AccessRequirement,
  { user, membership }: CallerAccess,
): "not_member" | "forbidden" | undefined {
  const { permission } = requirement;
  const role = requirement.role === undefined ? undefined : normalizeText(requirement.role);
  if (!("org" in requirement)) {
    return permission === undefined && (role === undefined || user?.roles?.includes(role)) ? undefined : "forbidden";
  }
  const idOrSlug = requiredOrg(requirement);
  if (!membership || (membership.org.id !== idOrSlug && membership.org.slug !== idOrSlug)) return "not_member";
  if (role !== undefined && !meetsRole(membership.role, role)) return "forbidden";
  return permission === undefined || membership.permissions.includes(permission.trim()) ? undefined : "forbidden";
}

/**
 * Normalises only case and surrounding spaces, because an app may use the text that it passed as the key of its own
 * rows.
 */
export function requiredOrg({ org }: AccessRequirement): string | undefined {
  const idOrSlug = typeof org === "string" ? org.trim() : "";
  return /^[a-zA-Z0-9-]{1,64}$/.test(idOrSlug) ? idOrSlug.toLowerCase() : undefined;
}
