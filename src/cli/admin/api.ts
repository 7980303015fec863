import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type * as z from "zod/mini";
import { AdminDetail, AdminUserPage } from "../../protocol/admin-shapes.ts";
import { canonicalEmail } from "../../protocol/email.ts";
import { isLoopback } from "../../protocol/loopback.ts";
import { API_PATH } from "../../protocol/names.ts";
import { ErrorReply } from "../../protocol/shapes.ts";
import { cleanValue } from "../../worker/base/config/reader.ts";
import { readEnvFile } from "../shared/env-file.ts";
import { Failure, Misuse, Outage } from "../shared/failure.ts";
import { hasFeature } from "../shared/features.ts";
import { readOrigin, send } from "../shared/http.ts";
import { findSplitkeyConfig } from "../shared/locate.ts";
import { printable } from "../shared/print.ts";
import { runningCopy } from "../shared/running.ts";

export const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
const RETRY_WAITS_MS = [250, 1000, 4000];
const UNFINISHED = ["moreToEnd", "goesOn"];
const SWITCHES = { oauth: "OAUTH_ENABLED", orgs: "ORGS_ENABLED" };

export type Query = Record<string, string | undefined>;
export type AdminApi = <Shape>(
  method: string,
  path: string,
  shape: z.ZodMiniType<Shape>,
  query?: Query,
  json?: string,
) => Promise<Shape>;

/** The request did a part of its work, and the same one again does the next. */
class Unfinished extends Outage {}

/** The Worker said no. `why` is its reason, or else its error code. */
class Refused extends Failure {
  why = "";
}

export function connect(url: string | undefined): AdminApi & { origin: URL } {
  const folder = dirname(findSplitkeyConfig() ?? "wrangler.toml");
  const devVars = () => readEnvFile(join(folder, ".dev.vars"));
  const running = () => runningCopy(folder, "Choose one with --url.", devVars().PUBLIC_URL)?.url;
  const address = url ?? (process.env.SPLITKEY_URL || running() || devVars().PUBLIC_URL);
  if (!address) throw new Misuse("Say where Splitkey is, with --url or SPLITKEY_URL.");
  const origin = readOrigin(address);
  const local = () => (isLoopback(origin.hostname) ? devVars().ADMIN_TOKEN : undefined);
  const token = cleanValue(process.env.ADMIN_TOKEN || local() || "");
  if (!/^[ -~]+$/.test(token)) throw new Misuse(`Put the ADMIN_TOKEN of ${origin.origin} in the environment.`);

  const api: AdminApi = async (method, path, shape, query = {}, json) => {
    const target = new URL(`${API_PATH}/admin${path}`, origin);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) target.searchParams.set(name, value);
    const headers = { Authorization: `Bearer ${token}`, ...(json && { "Content-Type": "application/json" }) };
    const { status, body } = await send(target, { method, headers, body: json });
    const reply = shape.safeParse(body);
    if (status === 200 && reply.success) return reply.data;
    const error = ErrorReply.safeParse(body).data?.error;
    if (status === 503 && UNFINISHED.includes(error?.reason ?? "")) throw new Unfinished();
    const message = explain(origin.origin, path, status, body);
    if (status === 429 || status >= 500) throw new Outage(message);
    throw Object.assign(new Refused(message), { why: error?.reason ?? error?.code ?? "" });
  };
  return Object.assign(api, { origin });
}

/** A route that is switched off answers as one that is not there, so this asks first. */
export async function connectTo(feature: keyof typeof SWITCHES, url: string | undefined): Promise<AdminApi> {
  const api = connect(url);
  if ((await hasFeature(api.origin, feature)) !== false) return api;
  const fix = `Set ${SWITCHES[feature]} = true under [vars] in Splitkey's wrangler.toml, and deploy or restart it.`;
  throw new Failure(`${SWITCHES[feature]} is off at ${api.origin.origin}. ${fix}`);
}

export function isRefused(error: unknown, why: string): boolean {
  return error instanceof Refused && error.why === why;
}

/** For `.catch`. The Worker words a refusal for the user, and the operator needs to hear what they can do. */
export function reword(messages: Record<string, string>): (error: unknown) => never {
  return (error) => {
    const message = error instanceof Refused && messages[error.why];
    throw message ? new Failure(printable(message)) : error;
  };
}

/** Repeats a request that does only so much at a time, until it has done all. */
export async function untilFinished<Reply>(request: () => Promise<Reply>, progress: string): Promise<Reply> {
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof Unfinished)) throw error;
      console.error(progress);
    }
  }
}

/** For one of many requests, each safe to repeat: a moment's outage should not end the whole run. */
export async function patiently<Reply>(request: () => Promise<Reply>): Promise<Reply> {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof Outage)) throw error;
      await sleep(wait);
    }
  }
  return request();
}

function explain(origin: string, path: string, status: number, body: unknown): string {
  const error = ErrorReply.safeParse(body).data?.error;
  if (status === 200 && body !== undefined) {
    return `${origin} answered in a form that this command does not know. If it runs an earlier Splitkey, deploy first.`;
  }
  if (!error) return `${origin} answered ${status}, and not as Splitkey does. Try \`splitkey doctor ${origin}\`.`;
  if (status === 401) return `${origin} refused the token. Check ADMIN_TOKEN.`;
  const off = `${origin} has no ADMIN_TOKEN, which switches its admin routes off.`;
  if (status === 404 && path === "/import") return `${origin} runs a Splitkey from before imports, or ${off}`;
  if (status === 404 && path.startsWith("/clients/")) return `There is no client with this id, or ${off}`;
  if (status === 404 && !error.field) return path.startsWith("/users/") ? `There is no such user, or ${off}` : off;
  return printable(`${origin} answered ${status} ${error.code}: ${error.message}`);
}

/** The uid that an address or a uid stands for. Only a whole address counts: the search matches starts. */
export async function findUid(api: AdminApi, user: string): Promise<string> {
  const uid = user.trim().toLowerCase();
  if (UUID.test(uid)) return uid;
  const address = canonicalEmail(user);
  if (!address) throw new Misuse(`"${printable(user)}" is neither an address nor a uid.`);
  let cursor: string | undefined;
  do {
    const page = await api("GET", "/users", AdminUserPage, { q: address, cursor });
    const found = page.users.find(({ email }) => email === address);
    if (found) return found.uid;
    cursor = page.cursor ?? undefined;
  } while (cursor);
  throw new Failure(`There is no user with the address ${address}.`);
}

export async function findAccount(api: AdminApi, user: string): Promise<AdminDetail> {
  return api("GET", `/users/${await findUid(api, user)}`, AdminDetail);
}
