/** The one way into an organisation's routes: who asks, and with what role. */
import type * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { meetsRole, requiredOrg } from "../../../protocol/roles.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { RequestContext, Service } from "../../base/service.ts";
import { first, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { retryOnConflict } from "../../core/users/commit.ts";
import type { ParamsOf, Parsed, Route, Schema } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { findMembership, requireRole } from "./membership-store.ts";
import { findOrg, type OrgRow } from "./store.ts";

export interface OrgAccess {
  org: Org;
  /** The operator has an owner's. */
  role: string;
  /** The member who asks. The operator is none. */
  member?: UserRecord;
  /** Every change begins with this: it aborts the batch if the above no longer holds. */
  still: Statement;
}

export function noSuchOrg(): ApiError {
  return new ApiError("not_found", { message: "There is no such organisation, or you are no member of it." });
}

/** From D1, and not from the copy: the same read decides what the batch then requires. */
async function standingOf(
  c: RequestContext,
  typed: string,
  member: UserRecord | undefined,
): Promise<OrgAccess | undefined> {
  const named = requiredOrg({ org: typed }) ?? "";
  if (member) {
    const held = await first(c.env.DB, findMembership(member.uid, named));
    return held && { org: serializeOrg(held), role: held.role, member, still: requireRole(member.uid, held) };
  }
  const org = await findOrg(c.env.DB, named);
  if (!org || org.deletedBy) return undefined;
  const still = precondition(
    "org_exists",
    sql`EXISTS (SELECT 1 FROM orgs WHERE id = ${org.id} AND deleted_by IS NULL)`,
  );
  return { org: serializeOrg(org), role: "owner", still };
}

interface Definition<Path, Reply extends Schema, Body, Query> extends Pick<Route, "method" | "summary" | "status"> {
  /** The operator's path. Members use the same path without `/admin`. */
  path: Path;
  /** The lowest role that may call it. */
  least: "member" | "admin" | "owner";
  /** The level of the members' route, `full` by default. */
  memberLevel?: "fresh";
  body?: Body;
  query?: Query;
  reply: Reply;
  handle(
    c: RequestContext,
    input: OrgAccess & { body: Parsed<Body>; query: Parsed<Query>; params: Record<ParamsOf<Path>, string> },
  ): Promise<z.output<Reply>>;
  /** In place of 404, for the operator and whoever deleted it, while its members are being told. */
  whileDeleting?(c: RequestContext, org: OrgRow): Promise<z.output<Reply>>;
}

/** Defines a route of `ADMIN_ROUTES` twice: for members under `/orgs/:org`, and for the operator under `/admin/orgs/:org`. */
export function orgRoutes<
  Path extends `/admin/orgs/:org${string}`,
  Reply extends Schema,
  Body extends Schema | undefined = undefined,
  Query extends Schema | undefined = undefined,
>(definition: Definition<Path, Reply, Body, Query>): [Route, Route] {
  const { path, least, memberLevel = "full", handle, whileDeleting, ...described } = definition;
  type Input = Omit<Parameters<typeof handle>[1], keyof OrgAccess> & { params: { org: string }; user: UserRecord };

  async function attempt(c: RequestContext, { body, query, params }: Input, member?: UserRecord): Promise<unknown> {
    const standing = await standingOf(c, params.org, member);
    if (standing && !meetsRole(standing.role, least)) throw new ApiError("forbidden");
    if (standing) return handle(c, { ...standing, body, query, params });
    const org = whileDeleting && (await findOrg(c.env.DB, requiredOrg(params) ?? ""));
    if (!org?.deletedBy || (member && member.uid !== org.deletedBy)) throw noSuchOrg();
    return whileDeleting?.(c, org);
  }

  return [
    {
      ...described,
      path: path.slice("/admin".length),
      level: memberLevel,
      handle: (c, input: Input) => retryOnConflict(() => attempt(c, input, input.user)),
    },
    {
      ...described,
      path,
      level: "admin",
      handle: (c, input: Input) => retryOnConflict(() => attempt(c, input)),
    },
  ];
}

/** A role that can be given today. */
export function requireKnownRole({ settings }: Service, role: string): void {
  const orgRoles = settings.orgs.roles;
  if (orgRoles.has(role)) return;
  throw new ApiError("invalid_request", {
    field: "role",
    message: `The roles are: ${[...orgRoles.keys()].join(", ")}.`,
  });
}
