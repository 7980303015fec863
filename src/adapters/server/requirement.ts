import { type AccessRequirement, canonicalRole, ROLE_RULE } from "../../protocol/roles.ts";

/** `Org` is the type of the option `org`: a string for `getUser`, and a function for the Hono middleware. */
export interface RequirementOptions<Org> extends Omit<AccessRequirement, "org"> {
  /** The id or slug of the organisation that the request is for. Only its members are accepted. */
  org?: Org;
}

/**
 * Validates `role` and `permission`. The result has only the fields that were given, because the presence of a field
 * matters: an `org` field requires membership even if its value is empty.
 */
export function parseRequirement(options: RequirementOptions<unknown>): Omit<AccessRequirement, "org"> {
  const { role, permission } = options;
  // An option whose value is undefined by mistake must not let everyone in.
  if ("role" in options && !(typeof role === "string" && canonicalRole(role)))
    throw new Error(`role must be one name, of ${ROLE_RULE}`);
  if ("permission" in options && !(typeof permission === "string" && permission.trim())) {
    throw new Error('permission must be one name, such as "notes:write".');
  }
  if (permission && !("org" in options))
    throw new Error("Permissions belong to an organisation, so permission needs the option org.");
  const requirement: AccessRequirement = {};
  if (role) requirement.role = role;
  if (permission) requirement.permission = permission;
  return requirement;
}
