import { ApiError } from "../../protocol/api-error.ts";
import { ERROR_STATUS } from "../../protocol/errors.ts";
import { BY_ADMIN_TOKEN } from "../../protocol/names.ts";
import type { RequestContext, Service } from "../base/service.ts";
import { limitWrites } from "../core/limits/limits.ts";
import { clientIp, networkOf } from "../core/limits/network.ts";
import { guard } from "./guard.ts";
import { parse, parseJson, readQuery, readText } from "./input.ts";
import { requireOurOrigin } from "./origin.ts";
import { errorReply, type Reply, respond } from "./reply.ts";
import { isLimited, type Route } from "./route.ts";

/** Runs `work`, and turns its reply or any error, including one from opening the service, into a response. */
export async function serve(
  request: Request,
  service: Promise<Service>,
  work: (c: RequestContext) => Promise<Reply>,
): Promise<Response> {
  let c: RequestContext | undefined;
  try {
    c = { ...(await service), request, ip: clientIp(request), setCookies: [] };
    const reply = await work(c);
    const cookies = c.setCookies.map((cookie): [string, string] => ["Set-Cookie", cookie]);
    return respond(request, c.settings, { ...reply, headers: [...(reply.headers ?? []), ...cookies] });
  } catch (error) {
    return respond(request, c?.settings, errorReply(request, error));
  }
}

/** The steps that every request to a route goes through, in this order. */
export async function runRoute(c: RequestContext, route: Route, params: Record<string, string>): Promise<Reply> {
  if (route.enabled?.(c) === false) throw new ApiError("not_found");
  if (route.method !== "GET" && !route.UNSAFE_anyOrigin) requireOurOrigin(c);
  const bucket = route.limited === "separately" ? ` ${route.path}` : "";
  if (isLimited(route) && route.level === "public") await limitWrites(c, networkOf(c.ip) + bucket);
  // Read the body before the guard. Otherwise an attacker could pass the guard, and send the body after being revoked.
  const text = route.body ? await readText(c.request) : "";
  const session = await guard(c, route);
  const asOperator = route.level === "admin";
  c.authority = session && { uid: session.user.uid, id: session.token.id, asOperator };
  // Users can read their own events, and must not see the operator's IP address.
  if (asOperator) [c.by, c.ip] = [session?.user.uid ?? BY_ADMIN_TOKEN, null];
  const query = route.query && parse(route.query, readQuery(c.request));
  const body = route.body && parse(route.body, parseJson(c.request, text));
  // The limit is keyed by the sign-in time, which a reissued session keeps. Its handle would change.
  if (isLimited(route) && session) await limitWrites(c, `${session.user.uid} ${session.token.signedInAt}`);

  try {
    const result = await route.handle(c, { ...session, body, query, params });
    if (route.reply === "rfc") return result as Reply;
    if (route.reply === "redirect") return { status: 303, headers: [["Location", `${result}`]] };
    return { status: route.status ?? 200, json: result };
  } catch (error) {
    // If the conflicting change also revoked this session, report that instead.
    if (session && error instanceof ApiError && ERROR_STATUS[error.code] === 409) await guard(c, route);
    throw error;
  }
}
