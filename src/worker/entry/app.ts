import { Hono } from "hono";
import { ApiError } from "../../protocol/api-error.ts";
import { API_PATH, PAGES_PATH } from "../../protocol/names.ts";
import type { Env } from "../base/env.ts";
import { logoutPage } from "../features/account/logout-page.ts";
import { hasInbox } from "../features/mail/transports.ts";
import { handleUnknownPage } from "../features/mail/unknown-page.ts";
import { respond } from "../http/reply.ts";
import { runRoute, serve } from "../http/serve.ts";
import { openService } from "./open.ts";
import { routes } from "./routes.ts";

/** Hono only matches the path. http/serve.ts does everything else, in the same way for every route. */
export const app = new Hono<{ Bindings: Env }>();

for (const route of routes) {
  const paths = [API_PATH + route.path, ...(route.alsoAt ?? [])];
  app.on(route.method, paths, ({ req, env }) =>
    serve(req.raw, openService(env), (c) => runRoute(c, route, req.param())),
  );
  if (route.reply === "rfc") {
    app.on("OPTIONS", paths, ({ req }) => respond(req.raw, undefined, { status: 204, isForAnyOrigin: true }));
  }
}

// This redirect also works while the settings are invalid, and the sign-in page then says so.
app.on("GET", ["/", PAGES_PATH, `${PAGES_PATH}/`], async ({ req, env }) => {
  const service = await openService(env).catch(() => undefined);
  const login = `${service?.settings.publicUrl ?? ""}${PAGES_PATH}/login`;
  return respond(req.raw, service?.settings, { status: 302, headers: [["Location", login]] });
});

app.get(`${PAGES_PATH}/inbox`, async ({ req: { raw: request }, env }) => {
  const service = await openService(env).catch(() => undefined);
  return service && env.ASSETS && hasInbox({ ...service, request })
    ? env.ASSETS.fetch(request)
    : unrouted(request, env);
});

app.get(`${PAGES_PATH}/logout`, ({ req, env }) =>
  env.ASSETS ? logoutPage(req.raw, env.ASSETS) : unrouted(req.raw, env),
);

app.notFound(({ req, env }) => unrouted(req.raw, env));

/** A request that matches no route: a browser at a wrong URL, a CORS preflight, or a plain 404. */
function unrouted(request: Request, env: Env): Promise<Response> {
  const { pathname } = new URL(request.url);
  const isBrowser = request.headers.get("Accept")?.includes("text/html") || pathname.includes("%23");
  const isPage = request.method === "GET" && !pathname.startsWith(`${API_PATH}/`);
  if (isBrowser && isPage && env.ASSETS) return handleUnknownPage(request, env.ASSETS);
  return serve(request, openService(env), async () => {
    if (request.method === "OPTIONS") return { status: 204 };
    throw new ApiError("not_found");
  });
}
