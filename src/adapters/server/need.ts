import { type AccessRequirement, canonicalRole, ROLE_RULE } from "../../protocol/roles.ts";

/** `Org` is how an adapter is told the organisation. */
export interface NeedOptions<Org> extends Omit<AccessRequirement, "org"> {
  /** The organisation's id or slug, from the request. Only its members pass. */
  org?: Org;
}

/** Throws a wrong option at once. What it gives has no member that was left out, since an empty `org` is a question. */
export function readNeed(options: NeedOptions<unknown>): Omit<AccessRequirement, "org"> {
  const { role, permission } = options;
  // A name that turned out undefined must not let everyone in.
  if ("role" in options && !(typeof role === "string" && canonicalRole(role)))
    throw new Error(`role must be one name, of ${ROLE_RULE}`);
  if ("permission" in options && !(typeof permission === "string" && permission.trim())) {
    throw new Error('permission must be one name, such as "notes:write".');
  }
  if (permission && !("org" in options))
    throw new Error("A permission is held in an organisation. Give the option org.");
  return { ...(role && { role }), ...(permission && { permission }) };
}
