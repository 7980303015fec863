import type { Context } from "hono";
import { type AccessRequirement, requiredOrg } from "../../protocol/roles.ts";
import type { Membership } from "../../protocol/shapes.ts";
import { type NeedOptions, readNeed } from "../server/need.ts";

/** Such as `(c) => c.req.param("org")`. */
export type OrgOf = (c: Context) => string | null | undefined | Promise<string | null | undefined>;

export type NeedOf = NeedOptions<OrgOf>;

/** What the option `org` adds to `c.var`. */
export interface InOrg {
  membership: Membership;
}

/** Throws a wrong option at once, and gives what to ask about each request. */
export function needOf(options: NeedOf): (c: Context) => Promise<AccessRequirement> {
  const need = readNeed(options);
  if (!("org" in options)) return async () => need;
  const { org } = options;
  if (typeof org !== "function") throw new Error('org must be a function, such as (c) => c.req.param("org").');
  return async (c) => ({ ...need, org: requiredOrg({ org: await org(c) }) ?? null });
}
