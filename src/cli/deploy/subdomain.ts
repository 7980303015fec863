/** Cloudflare rejects a deploy to an account without a workers.dev subdomain, even if the Worker does not use it. */
import * as z from "zod/mini";
import { send } from "../shared/http.ts";
import type { Project } from "../shared/project.ts";
import { parseJsonOutput, Stopped, tryWrangler } from "../shared/wrangler.ts";

const API = "https://api.cloudflare.com/client/v4";
const TIMEOUT_MS = 10_000;
const NO_SUBDOMAIN = [10007, 10063];

const Login = z.union([z.object({ token: z.string() }), z.object({ key: z.string(), email: z.string() })]);
const Whoami = z.object({ accounts: z.tuple([z.object({ id: z.string() })]) });
const Reply = z.object({ errors: z.array(z.object({ code: z.number() })) });

/**
 * wrangler has no command for this check, and runs it only for a Worker that is served on workers.dev.
 * Only a definite "no subdomain" counts, because a token may be allowed to deploy but not to read the subdomain.
 */
export async function findMissingSubdomain(project: Project): Promise<string[]> {
  // Other regions have their own API, and their tokens must not be sent to the public one.
  const region = process.env.CLOUDFLARE_COMPLIANCE_REGION ?? project.config.compliance_region ?? "public";
  if (region !== "public") return [];
  try {
    const [account, headers] = await Promise.all([findAccountId(project), getAuthHeaders(project)]);
    const api = process.env.CLOUDFLARE_API_BASE_URL ?? process.env.CF_API_BASE_URL ?? API;
    const url = new URL(`${api}/accounts/${account}/workers/subdomain`);
    const { body } = await send(url, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (!Reply.parse(body).errors.some(({ code }) => NO_SUBDOMAIN.includes(code))) return [];
    const fix = `Register one, which is free, at https://dash.cloudflare.com/${account}/workers/onboarding`;
    return [`The account has no workers.dev subdomain. Cloudflare needs one, even if nothing is served there. ${fix}`];
  } catch (error) {
    if (error instanceof Stopped) throw error;
    return [];
  }
}

async function findAccountId({ config, wranglerOptions }: Project): Promise<string> {
  const given = process.env.CLOUDFLARE_ACCOUNT_ID || config.account_id;
  return (
    given || parseJsonOutput(await tryWrangler(["whoami", "--json", ...wranglerOptions]), Whoami, "").accounts[0].id
  );
}

async function getAuthHeaders({ wranglerOptions }: Project): Promise<Record<string, string>> {
  const login = parseJsonOutput(await tryWrangler(["auth", "token", "--json", ...wranglerOptions]), Login, "");
  if ("token" in login) return { Authorization: `Bearer ${login.token}` };
  return { "X-Auth-Key": login.key, "X-Auth-Email": login.email };
}
