/** Connects the shared admin client to a running Splitkey: the URL, the token, retries and error messages. */
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type AdminClient, type AdminRequest, buildAdminClient } from "../../protocol/admin-client.ts";
import { ADMIN_ROUTES, type AdminRoute } from "../../protocol/admin-routes.ts";
import { API_PATH } from "../../protocol/names.ts";
import { ErrorReply } from "../../protocol/shapes.ts";
import { isLoopback } from "../../protocol/url.ts";
import { cleanValue } from "../../worker/base/config/reader.ts";
import { readEnvFile } from "../shared/env-file.ts";
import { CliError, UnavailableError, UsageError } from "../shared/errors.ts";
import { hasFeature } from "../shared/features.ts";
import { readOrigin, send } from "../shared/http.ts";
import { findSplitkeyConfig } from "../shared/locate.ts";
import { printable } from "../shared/print.ts";
import { findRunningInstance } from "../shared/running.ts";

const RETRY_WAITS_MS = [250, 1000, 4000];
const UNFINISHED_REASONS = ["moreToEnd", "goesOn"];
const FEATURE_SETTINGS = { oauth: "OAUTH_ENABLED", orgs: "ORGS_ENABLED" };

export type AdminApi = AdminClient & { origin: URL };

/** The request did part of its work. Sending it again does the next part. */
class Unfinished extends UnavailableError {}

/** The Worker rejected the request. */
class Rejected extends CliError {
  /** The error's `reason`, or its `code` if it has no reason. */
  readonly reason: string;

  constructor(message: string, reason: string) {
    super(message);
    this.reason = reason;
  }
}

export function connect(url: string | undefined): AdminApi {
  const folder = dirname(findSplitkeyConfig() ?? "wrangler.toml");
  const devVars = () => readEnvFile(join(folder, ".dev.vars"));
  const devServerUrl = () => findRunningInstance(folder, "Choose one with --url.", devVars().PUBLIC_URL)?.url;
  const baseUrl = url ?? (process.env.SPLITKEY_URL || devServerUrl() || devVars().PUBLIC_URL);
  if (!baseUrl) throw new UsageError("Give Splitkey's URL with --url or SPLITKEY_URL.");
  const origin = readOrigin(baseUrl);
  const devToken = () => (isLoopback(origin.hostname) ? devVars().ADMIN_TOKEN : undefined);
  const token = cleanValue(process.env.ADMIN_TOKEN || devToken() || "");
  if (!/^[ -~]+$/.test(token)) throw new UsageError(`Put the ADMIN_TOKEN of ${origin.origin} in the environment.`);
  return { ...buildAdminClient((request) => sendRequest(origin, token, request)), origin };
}

/** The routes of a disabled feature answer 404 like any unknown path, so this checks the feature first. */
export async function connectToFeature(
  feature: keyof typeof FEATURE_SETTINGS,
  url: string | undefined,
): Promise<AdminApi> {
  const api = connect(url);
  if ((await hasFeature(api.origin, feature)) !== false) return api;
  const setting = FEATURE_SETTINGS[feature];
  const fix = `Set ${setting} = true under [vars] in Splitkey's wrangler.toml, and deploy or restart it.`;
  throw new CliError(`${setting} is off at ${api.origin.origin}. ${fix}`);
}

/** Checks the reply against the route's schema, because the Worker may be from another release than the CLI. */
async function sendRequest(origin: URL, token: string, request: AdminRequest): Promise<unknown> {
  const route = findRoute(request);
  const headers: Record<string, string> = { Authorization: `Bearer ${token}` };
  if (request.body) headers["Content-Type"] = "application/json";
  const { status, body } = await send(new URL(API_PATH + request.path, origin), {
    method: request.method,
    headers,
    body: request.body && JSON.stringify(request.body),
  });
  const reply = route.reply.safeParse(body);
  if (isSuccess(route, status) && reply.success) return reply.data;

  const error = ErrorReply.safeParse(body).data?.error;
  if (status === 503 && UNFINISHED_REASONS.includes(error?.reason ?? "")) throw new Unfinished();
  const message = describeFailure(origin.origin, route, status, body);
  if (status === 429 || status >= 500) throw new UnavailableError(message);
  throw new Rejected(message, error?.reason ?? error?.code ?? "");
}

function findRoute({ endpoint }: AdminRequest): AdminRoute {
  const route = Object.values(ADMIN_ROUTES).find(({ method, path }) => `${method} ${path}` === endpoint);
  if (!route) throw new Error(`${endpoint} is not in ADMIN_ROUTES.`);
  return route;
}

function isSuccess(route: AdminRoute, status: number): boolean {
  return status === (route.status ?? 200);
}

function describeFailure(origin: string, route: AdminRoute, status: number, body: unknown): string {
  if (isSuccess(route, status) && body !== undefined) {
    return `${origin} sent a reply that this CLI does not understand. If it runs an earlier Splitkey, deploy first.`;
  }
  const error = ErrorReply.safeParse(body).data?.error;
  if (!error) return `${origin} answered ${status}, but not in Splitkey's format. Try \`splitkey doctor ${origin}\`.`;
  if (status === 401) return `${origin} rejected the token. Check ADMIN_TOKEN.`;
  if (status === 404) {
    const adminIsOff = `${origin} has no ADMIN_TOKEN, so its admin routes are off.`;
    if (route.path === "/admin/import") return `${origin} runs a Splitkey too old to import users, or ${adminIsOff}`;
    if (route.path.startsWith("/admin/clients/")) return `There is no client with this id, or ${adminIsOff}`;
    if (!error.field && route.path.startsWith("/admin/users/")) return `There is no such user, or ${adminIsOff}`;
    if (!error.field) return adminIsOff;
  }
  return printable(`${origin} answered ${status} ${error.code}: ${error.message}`);
}

export function isRejected(error: unknown, reason: string): boolean {
  return error instanceof Rejected && error.reason === reason;
}

/**
 * Returns a `.catch` handler that replaces the message of a rejection, by its reason. The Worker's messages are written
 * for the end user, but the operator needs to know what they can do.
 */
export function replaceMessages(messagesByReason: Record<string, string>): (error: unknown) => never {
  return (error) => {
    const message = error instanceof Rejected && messagesByReason[error.reason];
    throw message ? new CliError(printable(message)) : error;
  };
}

/** Repeats a request that works in batches until it has finished. Prints `progress` after each batch. */
export async function repeatUntilFinished<Reply>(request: () => Promise<Reply>, progress: string): Promise<Reply> {
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof Unfinished)) throw error;
      console.error(progress);
    }
  }
}

/** Retries a request that is safe to repeat, so that a short outage does not end a run of many requests. */
export async function retryOnOutage<Reply>(request: () => Promise<Reply>): Promise<Reply> {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      await sleep(wait);
    }
  }
  return request();
}
