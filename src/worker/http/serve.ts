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

/** Runs `work` on the service, and turns whatever comes of either into a response. */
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

/** What every request to a route goes through, in this order. */
export async function runRoute(c: RequestContext, route: Route, params: Record<string, string>): Promise<Reply> {
  if (route.enabled?.(c) === false) throw new ApiError("not_found");
  if (route.method !== "GET" && !route.UNSAFE_anyOrigin) requireOurOrigin(c);
  const budget = route.limited === "apart" ? ` ${route.path}` : "";
  if (isLimited(route) && route.level === "public") await limitWrites(c, networkOf(c.ip) + budget);
  // The body comes first, or a caller could pass the guard and then hold it back for as long as they liked.
  const text = route.body ? await readText(c.request) : "";
  const signin = await guard(c, route);
  const asOperator = route.level === "admin";
  c.authority = signin && { uid: signin.user.uid, id: signin.token.id, asOperator };
  // Users read their own events, and the operator's IP address is not theirs to see.
  if (asOperator) [c.by, c.ip] = [signin?.user.uid ?? BY_ADMIN_TOKEN, null];
  const query = route.query && parse(route.query, readQuery(c.request));
  const body = route.body && parse(route.body, parseJson(c.request, text));
  // A reissued token has a new handle, and the same time of sign-in.
  if (isLimited(route) && signin) await limitWrites(c, `${signin.user.uid} ${signin.token.signedInAt}`);

  try {
    const result = await route.handle(c, { ...signin, body, query, params });
    if (route.reply === "rfc") return result as Reply;
    if (route.reply === "redirect") return { status: 303, headers: [["Location", `${result}`]] };
    return { status: route.status ?? 200, json: result };
  } catch (error) {
    // If what overtook this request also ended its sign-in, that is the better answer.
    if (signin && error instanceof ApiError && ERROR_STATUS[error.code] === 409) await guard(c, route);
    throw error;
  }
}
