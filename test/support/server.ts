import { setTimeout as sleep } from "node:timers/promises";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { inject } from "vitest";
import { API_PATH, type LinkKind, PAGES_PATH } from "../../src/protocol/names.ts";
import type { InboxMessage } from "../../src/protocol/shapes.ts";

type Vars = Record<string, string>;
interface ServerOptions {
  /** A function, for settings that depend on the URL. */
  vars?: Vars | ((url: string) => Vars | Promise<Vars>);
}
export type TestServer = Awaited<ReturnType<typeof startServer>>;

const TEST_VARS: Vars = {
  SECRET: "a-secret-for-tests-and-for-nothing-else",
  PASSWORD_SALT: "example-salt",
  // The lowest cost that is allowed, which keeps the tests quick.
  PASSWORD_MEMORY_KIB: "19456",
  PASSWORD_ITERATIONS: "2",
  MAIL_TRANSPORT: "inbox",
};

/**
 * Runs the real Worker and its pages on a free loopback port, with empty storage.
 *
 * @example
 * const server = await startServer({ vars: { MAX_SESSIONS: "1" } });
 * const link = await server.mailedLink("ann@example.com", "verify");
 */
export async function startServer({ vars = {} }: ServerOptions = {}) {
  const options = (port: number, bindings: Vars) =>
    convertV4MiniflareOptions({
      host: "127.0.0.1",
      port,
      handleStructuredLogs: ({ message }) => console.log(message),
      workers: [{ ...inject("worker"), bindings, outboundService: fetchThroughTestProcess }],
    });
  const runtime = new Miniflare(options(0, {}));
  const port = Number((await runtime.ready).port);
  const url = `http://localhost:${port}`;
  const settings = { ...TEST_VARS, PUBLIC_URL: url, ...(typeof vars === "function" ? await vars(url) : vars) };

  /** Restarts the Worker with these changes to the initial settings. The storage and the URL stay the same. */
  function setVars(changes: Vars): Promise<void> {
    return runtime.setOptions(options(port, { ...settings, ...changes }));
  }
  await setVars({});
  await migrate((await runtime.getBindings()).DB);

  async function inbox(to: string): Promise<InboxMessage[]> {
    const response = await fetch(`${url}${API_PATH}/dev/inbox?${new URLSearchParams({ to })}`);
    if (!response.ok) throw new Error(`The inbox answered ${response.status}: ${await response.text()}`);
    return ((await response.json()) as { messages: InboxMessage[] }).messages;
  }

  const returnedLinks = new Set<string>();

  /** Waits for a link of this kind that no earlier call has returned. */
  async function mailedLink(to: string, kind: LinkKind | "invitation"): Promise<string> {
    for (let attempt = 0; attempt < 2000; attempt++) {
      const links = (await inbox(to)).map((message) => message.link ?? "");
      const link = links.find((each) => each.includes(`${PAGES_PATH}/${kind}#`) && !returnedLinks.has(each));
      if (link) {
        returnedLinks.add(link);
        return link;
      }
      await sleep(20);
    }
    throw new Error(`No new ${kind} link was mailed to ${to}.`);
  }

  /** Waits for such a link, and returns the code in the same email. */
  async function mailedCode(to: string, kind: LinkKind): Promise<string> {
    const link = await mailedLink(to, kind);
    return (await inbox(to)).find((message) => message.link === link).code;
  }

  return {
    url,
    mailedCode,
    env: () => runtime.getBindings(),
    setVars,
    inbox,
    mailedLink,
    stop: () => runtime.dispose(),
  };
}

/** Sends outgoing requests of the Worker through the `fetch` of this process, so that a test can mock them. */
async function fetchThroughTestProcess(request) {
  const { url, method, headers } = request;
  const body = request.body && (await request.arrayBuffer());
  return fetch(url, { method, headers: [...headers], body, redirect: "manual" });
}

async function migrate(database): Promise<void> {
  const queries = inject("migrations").flatMap(({ queries }) => queries);
  await database.batch(queries.map((query) => database.prepare(query)));
}

let networks = 0;

/** Headers that give a request its own IP address, so that tests do not use up each other's rate limits. */
export function ownNetwork(): Record<string, string> {
  networks += 1;
  return { "CF-Connecting-IP": `2001:db8:${networks.toString(16)}::1` };
}
