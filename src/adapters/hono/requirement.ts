import type { Context } from "hono";
import { type AccessRequirement, requiredOrg } from "../../protocol/roles.ts";
import type { Membership } from "../../protocol/shapes.ts";
import { parseRequirement, type RequirementOptions } from "../server/requirement.ts";

/** Returns the id or slug of the organisation that a request is for, such as `(c) => c.req.param("org")`. */
export type OrgSelector = (c: Context) => string | null | undefined | Promise<string | null | undefined>;

export type HonoRequirementOptions = RequirementOptions<OrgSelector>;

/** What the option `org` adds to `c.var`. */
export interface OrgVariables {
  membership: Membership;
}

/** Validates the options now, and returns a function that builds the access requirement for each request. */
export function createRequirementReader(options: HonoRequirementOptions): (c: Context) => Promise<AccessRequirement> {
  const requirement = parseRequirement(options);
  if (!("org" in options)) return async () => requirement;
  const { org } = options;
  if (typeof org !== "function") throw new Error('org must be a function, such as (c) => c.req.param("org").');
  return async (c) => ({ ...requirement, org: requiredOrg({ org: await org(c) }) ?? null });
}
