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
  /** With `"redirect"`, the handler returns the URL. With `"rfc"`, it speaks an RFC's format and returns a `Reply`. */
  reply: Schema | "redirect" | "rfc";
  /** Further paths, from the root, where an RFC wants it. */
  alsoAt?: readonly string[];
  status?: 200 | 202;
  /** Level `fresh` for a user whose address is not verified too: they must be able to correct it, or to leave. */
  waivesVerification?: true;
  /** Where two factors are required, a sign-in with one is refused unless this says otherwise. */
  withOneFactor?: "always" | "to set the first up";
  /** While this is false, the route answers 404. */
  enabled?(c: RequestContext): boolean;
  /**
   * Whether the write limit applies. By default it does to all but GET and level `admin`.
   * What a page calls merely by being opened is counted `apart`, so that it leaves the limit to those who sign in.
   */
  limited?: boolean | "apart";
  /** No origin check. Only for a request that another site is meant to send, and that changes no account. */
  UNSAFE_anyOrigin?: true;
}

export interface Route extends Description {
  handle(c: RequestContext, input: object): Promise<unknown>;
}

/**
 * Defines a route. Its level decides what the handler gets: only a guarded one has `user` and `token`.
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
