/** Every route under `/orgs/:org` is defined through `orgRoutes`, which checks the caller's membership and role. */

import type * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { meetsRole, requiredOrg } from "../../../protocol/roles.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { RequestContext, Service } from "../../base/service.ts";
import { first, type Statement } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { retryOnConflict } from "../../core/users/commit.ts";
import type { ParamsOf, Parsed, Route, Schema } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { findMembership, requireRole } from "./membership-store.ts";
import { findOrg, type OrgRow, requireOrgExists } from "./store.ts";

/** The caller's access to the organisation in the URL. */
export interface OrgAccess {
  org: Org;
  /** The caller's role. The operator counts as an owner. */
  role: string;
  /** The member who made the request. Undefined for the operator. */
  caller?: UserRecord;
  /** Every change must begin with this statement. It aborts the transaction if the caller has lost this access. */
  precondition: Statement;
}

export function noSuchOrg(): ApiError {
  return new ApiError("not_found", { message: "There is no such organisation, or you are not a member of it." });
}

/** Reads from D1 instead of the cached user, because the precondition must describe what D1 holds. */
async function findAccess(c: RequestContext, input: string, caller?: UserRecord): Promise<OrgAccess | undefined> {
  const idOrSlug = requiredOrg({ org: input }) ?? "";
  if (caller) {
    const membership = await first(c.env.DB, findMembership(caller.uid, idOrSlug));
    if (!membership) return undefined;
    const precondition = requireRole(caller.uid, membership);
    return { org: serializeOrg(membership), role: membership.role, caller, precondition };
  }
  const org = await findOrg(c.env.DB, idOrSlug);
  if (!org || org.deletedBy) return undefined;
  return { org: serializeOrg(org), role: "owner", precondition: requireOrgExists(org.id) };
}

interface OrgRouteDefinition<Path, Reply extends Schema, Body, Query>
  extends Pick<Route, "method" | "summary" | "status"> {
  /** The operator's path. Members use the same path without `/admin`. */
  path: Path;
  /** The lowest role that may call the route. */
  minRole: "member" | "admin" | "owner";
  /** The level of the members' route, `full` by default. */
  memberLevel?: "fresh";
  body?: Body;
  query?: Query;
  reply: Reply;
  handle(
    c: RequestContext,
    input: OrgAccess & { body: Parsed<Body>; query: Parsed<Query>; params: Record<ParamsOf<Path>, string> },
  ): Promise<z.output<Reply>>;
  /** Answers instead of 404 while a deletion is in progress, but only to the operator and the member who deleted it. */
  whileDeleting?(c: RequestContext, org: OrgRow): Promise<z.output<Reply>>;
}

/** Defines a route of `ADMIN_ROUTES` twice: for members under `/orgs/:org`, and for the operator under `/admin/orgs/:org`. */
export function orgRoutes<
  Path extends `/admin/orgs/:org${string}`,
  Reply extends Schema,
  Body extends Schema | undefined = undefined,
  Query extends Schema | undefined = undefined,
>(definition: OrgRouteDefinition<Path, Reply, Body, Query>): [Route, Route] {
  const { path, minRole, memberLevel = "full", handle, whileDeleting, ...routeFields } = definition;
  type Input = Omit<Parameters<typeof handle>[1], keyof OrgAccess> & { params: { org: string }; user: UserRecord };

  async function attempt(c: RequestContext, { body, query, params }: Input, caller?: UserRecord): Promise<unknown> {
    const access = await findAccess(c, params.org, caller);
    if (access) {
      if (!meetsRole(access.role, minRole)) throw new ApiError("forbidden");
      return handle(c, { ...access, body, query, params });
    }
    const org = whileDeleting && (await findOrg(c.env.DB, requiredOrg(params) ?? ""));
    if (!org?.deletedBy || (caller && caller.uid !== org.deletedBy)) throw noSuchOrg();
    return whileDeleting?.(c, org);
  }

  return [
    {
      ...routeFields,
      path: path.slice("/admin".length),
      level: memberLevel,
      handle: (c, input: Input) => retryOnConflict(() => attempt(c, input, input.user)),
    },
    {
      ...routeFields,
      path,
      level: "admin",
      handle: (c, input: Input) => retryOnConflict(() => attempt(c, input)),
    },
  ];
}

/** Only a built-in role, or one that `ORG_ROLES` currently lists, can be assigned. */
export function requireKnownRole({ settings }: Service, role: string): void {
  const orgRoles = settings.orgs.roles;
  if (orgRoles.has(role)) return;
  throw new ApiError("invalid_request", {
    field: "role",
    message: `The roles are: ${[...orgRoles.keys()].join(", ")}.`,
  });
}
