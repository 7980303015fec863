import * as z from "zod/mini";
import { createDatabase, select } from "../shared/database.ts";
import type { Project } from "../shared/project.ts";
import {
  failedWith,
  LOGIN_ADVICE,
  parseJsonOutput,
  runWrangler,
  tryWrangler,
  type WranglerResult,
  wranglerFailure,
} from "../shared/wrangler.ts";
import type { Vars } from "./settings.ts";

const Secrets = z.array(z.object({ name: z.string() }));
const Deployment = z.object({ versions: z.array(z.object({ version_id: z.string(), percentage: z.number() })) });
const Binding = z.object({ name: z.string(), text: z.optional(z.string()), json: z.optional(z.unknown()) });
const Version = z.object({ resources: z.object({ bindings: z.array(Binding) }) });

/**
 * What exists in the Cloudflare account. A resource counts as missing only if wrangler says "not found". Any other
 * error stops the deploy.
 */
export interface Account {
  /** The names of the Worker's secrets, or `undefined` if there is no Worker yet. */
  secrets: string[] | undefined;
  hasDatabase: boolean;
  hasUsers: boolean;
}

export async function inspectAccount(project: Project): Promise<Account> {
  const listed = await tryWrangler(["secret", "list", "--format=json", ...project.wranglerOptions]);
  const isNew = failedWith(listed, /Worker "[^"]+"( \(env: [^)]+\))? not found\./);
  const secrets = isNew ? undefined : parse(listed, Secrets, "the Worker's secrets").map((secret) => secret.name);

  const users = await select({ project }, "SELECT 1 FROM users LIMIT 1", unreadable("the database"));
  return { secrets, hasDatabase: users !== "no database", hasUsers: typeof users !== "string" && users.length > 0 };
}

/** The ids of the versions that serve requests, the busiest first. */
export async function readLiveVersions(
  { wranglerOptions }: Project,
  failure = `${unreadable("the current deployment")} ${LOGIN_ADVICE}`,
): Promise<string[]> {
  const status = await tryWrangler(["deployments", "status", "--json", ...wranglerOptions]);
  if (failedWith(status, /has no deployments|\[code: 10007\]/)) return [];
  const { versions } = parseJsonOutput(status, Deployment, failure);
  return versions.toSorted((a, b) => b.percentage - a.percentage).map(({ version_id }) => version_id);
}

/** The plain variables of one version. */
export async function readLiveVars({ wranglerOptions }: Project, id: string): Promise<Vars> {
  const version = await tryWrangler(["versions", "view", id, "--json", ...wranglerOptions]);
  const { bindings } = parse(version, Version, "the running Worker's settings").resources;
  return Object.fromEntries(bindings.map(({ name, text, json }) => [name, text ?? json]));
}

/** `wrangler deploy` would create the database only as the Worker goes live, which is too late to migrate it first. */
export async function createMissing(project: Project, account: Account): Promise<void> {
  const { config, wranglerOptions } = project;
  if (!account.hasDatabase) await createDatabase(project);
  const queues = (config.queues.consumers ?? []).flatMap((consumer) => [consumer.queue, consumer.dead_letter_queue]);
  for (const name of queues.filter((queue) => queue !== undefined)) {
    const info = await tryWrangler(["queues", "info", name, ...wranglerOptions]);
    if (info.ok) continue;
    if (!failedWith(info, /Queue "[^"]+" does not exist/)) {
      throw wranglerFailure(info.stderr + info.stdout, `${unreadable(`the queue ${name}`)} ${LOGIN_ADVICE}`);
    }
    await runWrangler(["queues", "create", name, ...wranglerOptions], `Could not create the queue ${name}.`);
    console.log(`Created the queue ${name}.`);
  }
}

function parse<Shape>(outcome: WranglerResult, shape: z.ZodMiniType<Shape>, what: string): Shape {
  return parseJsonOutput(outcome, shape, `${unreadable(what)} ${LOGIN_ADVICE}`);
}

function unreadable(what: string): string {
  return `Could not read ${what}, so nothing was deployed.`;
}
