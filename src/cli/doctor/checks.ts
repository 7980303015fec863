import * as z from "zod/mini";
import { API_PATH, PAGES_PATH } from "../../protocol/names.ts";
import { issuerUrl } from "../../protocol/oauth.ts";
import { ErrorReply } from "../../protocol/shapes.ts";
import { isLoopback } from "../../protocol/url.ts";
import { CliError } from "../shared/errors.ts";
import { hasFeature } from "../shared/features.ts";
import { findPageProblem, LOGIN_PATH, navigate } from "../shared/forwarding.ts";
import { type Reply, send } from "../shared/http.ts";
import { findCrossSiteProblem } from "../shared/sites.ts";
import { findMetadataProblem } from "./metadata.ts";

const TIMEOUT_MS = 15_000;
const Health = z.object({
  publicUrl: z.url(),
  appOrigins: z.array(z.url()),
  mailTransport: z.string(),
  warnings: z.optional(z.array(z.string())),
});
const MAIL_FIX = 'Set MAIL_TRANSPORT to "cloudflare" or "resend", and MAIL_FROM to the sender.';

const FIXES = new Map([
  ["migrations", "The database lacks a migration. Run `npx splitkey deploy` (in development, `npx splitkey dev`)."],
  ["MAIL_TRANSPORT", `There is no usable mail transport. ${MAIL_FIX}`],
  ["PUBLIC_URL", "PUBLIC_URL is missing or wrong. Set it to the origin that serves /auth/, with no path."],
]);

export interface Check {
  name: "worker" | "setup" | "public-url" | "mail" | "pages" | "oauth" | "app" | "wiring";
  ok: boolean;
  /** Marks a probable mistake in a set-up that works. It does not affect `ok` or the exit code. */
  warning?: true;
  message: string;
}

/** Checks a running Splitkey from outside, using only its public routes. */
export async function runChecks(url: URL, app: URL | undefined): Promise<Check[]> {
  const get = (path: string) => send(new URL(path, url), { signal: AbortSignal.timeout(TIMEOUT_MS) });
  try {
    const reply = await get(`${API_PATH}/health`);
    const health = Health.safeParse(reply.body).data;
    if (reply.status !== 200 || !health) return explainUnhealthy(url, reply);
    const { publicUrl, appOrigins, mailTransport, warnings = [] } = health;
    const apps = new Set(app ? [...appOrigins, app.origin] : appOrigins);
    return [
      check("setup", "Settings, bindings and migrations are in order."),
      check(
        "public-url",
        `PUBLIC_URL is ${publicUrl}.`,
        publicUrl !== url.origin && `Sign-in works only there. To use ${url.origin}, set PUBLIC_URL to it.`,
      ),
      check(
        "mail",
        `The mail transport is ${mailTransport}.`,
        mailTransport === "inbox" && !isLoopback(url.hostname) && MAIL_FIX,
      ),
      await checkPages(url),
      ...((await hasFeature(url, "oauth")) ? [await checkMetadata(get, publicUrl)] : []),
      ...[...apps].map((origin) => checkApp(origin, health)),
      ...warnings.map((message) => warning("setup", message)),
    ];
  } catch (error) {
    if (error instanceof CliError) return [{ name: "worker", ok: false, message: error.message }];
    throw error;
  }
}

export function warning(name: Check["name"], message: string): Check {
  return { name, ok: true, warning: true, message };
}

function check(name: Check["name"], fact: string, fix: string | false = false): Check {
  return { name, ok: !fix, message: fix ? `${fact} ${fix}` : fact };
}

function explainUnhealthy(url: URL, { status, location, body }: Reply): Check[] {
  const { error, problems } = ErrorReply.safeParse(body).data ?? {};
  if (problems?.length) return problems.map((name) => ({ name: "setup", ok: false, message: fixFor(name) }));
  const fact = `${url.origin}${API_PATH}/health answers ${status}${location ? `, a redirect to ${location}` : ""}.`;
  if (error) return [check("worker", fact, `${error.message} See \`npx splitkey logs\`.`)];
  return [
    check(
      "worker",
      fact,
      `That is not Splitkey. Route ${url.host}${PAGES_PATH}/* to Splitkey: run \`npx splitkey add\` in your app, or set routes in wrangler.toml.`,
    ),
  ];
}

function fixFor(name: string): string {
  const where = "`npx splitkey deploy --dry-run` or the Worker's log (`npx splitkey logs`) says what it needs.";
  return FIXES.get(name) ?? `The setting or binding ${name} is missing or wrong. ${where}`;
}

async function checkPages(url: URL): Promise<Check> {
  const page = await navigate(new URL(LOGIN_PATH, url)).catch(() => ({ status: 0, html: "" }));
  const problem = findPageProblem(page);
  return { name: "pages", ok: !problem, message: problem ?? `${LOGIN_PATH} is Splitkey's page.` };
}

async function checkMetadata(get: (path: string) => Promise<Reply>, publicUrl: string): Promise<Check> {
  const problem = await findMetadataProblem(get, publicUrl);
  return { name: "oauth", ok: !problem, message: problem ?? `OAuth clients find the issuer ${issuerUrl(publicUrl)}.` };
}

function checkApp(app: string, { publicUrl, appOrigins }: z.infer<typeof Health>): Check {
  const problem = findCrossSiteProblem(app, publicUrl);
  if (problem) return { name: "app", ok: false, message: problem };
  const isAllowed = app === publicUrl || appOrigins.includes(app);
  return check("app", `${app} is on the same site.`, !isAllowed && "Add it to APP_ORIGINS.");
}
