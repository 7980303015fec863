/** The rules of roles, which the Worker, the adapters and the pages share. */
import { normalizeText } from "./email.ts";

/** The one of a user's own roles that Splitkey itself acts on. */
export const OPERATOR = "operator";

/** In an organisation, from the highest down. The roles of `ORG_ROLES` rank as `member`. */
export const BUILT_IN_ROLES = ["owner", "admin", "member"] as const;

export const ROLE_RULE = "1 to 32 of a-z 0-9 . _ : -";

/** What a check asks for, beyond a good sign-in or token. */
export interface AccessRequirement {
  /** An organisation's id or slug. Whoever is no member fails, and so does everyone if it is there but empty. */
  org?: string | null;
  /** With `org`, a role in it. Without, one of the user's own. */
  role?: string;
  /** It needs `org`. */
  permission?: string;
}

export function canonicalRole(typed: string): string | undefined {
  const role = typed.length > 1024 ? "" : normalizeText(typed);
  return /^[a-z0-9][a-z0-9._:-]{0,31}$/.test(role) ? role : undefined;
}

export function rankOf(role: string): number {
  if (role === "owner") return 2;
  return role === "admin" ? 1 : 0;
}

/** A built-in role is also met by any of its rank or above. An added one is met by itself alone. */
export function meetsRole(held: string, asked: string): boolean {
  return held === asked || (BUILT_IN_ROLES.some((role) => role === asked) && rankOf(held) >= rankOf(asked));
}

/** Whether someone with the role `own` may give `role`, or take it from another member. */
export function mayManage(own: string, role: string): boolean {
  return meetsRole(own, "admin") && rankOf(own) >= rankOf(role);
}

interface Holding {
  user?: { roles?: string[] };
  membership?: { org: { id: string; slug: string }; role: string; permissions: string[] };
}

/** The Worker decides by this, and an adapter confirms by it: an earlier Worker ignores what it was asked. */
export function checkRequirement(
  need: AccessRequirement,
  { user, membership }: Holding,
): "not_member" | "forbidden" | undefined {
  const { permission } = need;
  const role = need.role === undefined ? undefined : normalizeText(need.role);
  if (!("org" in need)) {
    return permission === undefined && (role === undefined || user?.roles?.includes(role)) ? undefined : "forbidden";
  }
  const named = requiredOrg(need);
  if (!membership || (membership.org.id !== named && membership.org.slug !== named)) return "not_member";
  if (role !== undefined && !meetsRole(membership.role, role)) return "forbidden";
  return permission === undefined || membership.permissions.includes(permission.trim()) ? undefined : "forbidden";
}

/** Only case and spaces around it are evened out: an app may key its rows by the text that it asked about. */
export function requiredOrg({ org }: AccessRequirement): string | undefined {
  const named = typeof org === "string" ? org.trim() : "";
  return /^[a-zA-Z0-9-]{1,64}$/.test(named) ? named.toLowerCase() : undefined;
}
