import type * as z from "zod/mini";
import type { SigninLevel } from "../../protocol/names.ts";
import type { RequestContext } from "../base/service.ts";
import type { ActiveSession } from "../core/sessions/check.ts";

export type Level = "public" | SigninLevel | "admin";

export type Schema = z.ZodMiniType;
export type Parsed<Maybe> = Maybe extends Schema ? z.output<Maybe> : undefined;
export type ParamsOf<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParamsOf<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

interface Description {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  level: Level;
  summary: string;
  body?: Schema | undefined;
  query?: Schema | undefined;
  /**
   * With `"redirect"`, the handler returns a URL. With `"rfc"`, it returns a whole `Reply` in the format of some RFC.
   */
  reply: Schema | "redirect" | "rfc";
  /** More paths for the same route, from the root, where an RFC requires them. */
  alsoAt?: readonly string[];
  status?: 200 | 202;
  /**
   * Also admits a user whose email address is unverified. They must be able to correct it, or to delete the account.
   */
  allowsUnverified?: true;
  /**
   * When two factors are required, a one-factor session is rejected unless this allows it: always, or only while the
   * account has no second factor.
   */
  withOneFactor?: "always" | "to add the first factor";
  /** While this is false, the route answers 404. */
  enabled?(c: RequestContext): boolean;
  /**
   * Whether the write limit applies. By default it applies to every route except GET and level `admin`. A route that a
   * page calls on load is counted `separately`, so that page views do not use up the limit for signing in.
   */
  limited?: boolean | "separately";
  /** Skips the origin check. Only for a request that another site is meant to send, and that changes no account. */
  UNSAFE_anyOrigin?: true;
}

export interface Route extends Description {
  handle(c: RequestContext, input: object): Promise<unknown>;
}

/**
 * Defines a route. `level` says who may call it: anyone (`public`), any session (`user`), a session with a verified
 * email address (`full`), one that also signed in within ten minutes (`fresh`), or an operator (`admin`). The handler
 * gets `user` and `token` at the three session levels.
 *
 * @example route({ method: "GET", path: "/me", level: "full", summary: "…", reply: User, handle: (c, { user }) => … })
 */
export function route<
  RouteLevel extends Level,
  Path extends string,
  Reply extends Schema | "redirect",
  Body extends Schema | undefined = undefined,
  Query extends Schema | undefined = undefined,
>(
  definition: Description & {
    level: RouteLevel;
    path: Path;
    body?: Body;
    query?: Query;
    reply: Reply;
    handle(
      c: RequestContext,
      input: {
        body: Parsed<Body>;
        query: Parsed<Query>;
        params: Record<ParamsOf<Path>, string>;
      } & (RouteLevel extends SigninLevel ? ActiveSession : unknown),
    ): Promise<Reply extends Schema ? z.output<Reply> : string>;
  },
): Route {
  return definition;
}

export function isLimited({ limited, method, level }: Route): boolean {
  return Boolean(limited ?? (method !== "GET" && level !== "admin"));
}

export const SUCCESS = { success: true } as const;
