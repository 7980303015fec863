/** Whether an app's origin serves Splitkey, asked as a browser would ask. */
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { get as getSecurely } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { PAGES_PATH } from "../../protocol/names.ts";
import { OPERATOR } from "../../protocol/roles.ts";

export const LOGIN_PATH = `${PAGES_PATH}/login`;
const PATIENCE_MS = 15_000;

/**
 * Opens a page as a click on a link does. A single-page fallback tells that by `Sec-Fetch-Mode`,
 * and `fetch` does not let its caller set that header.
 */
export async function navigate(url: URL, headers = {}): Promise<{ status: number; html: string }> {
  const request = (url.protocol === "https:" ? getSecurely : get)(url.href, {
    headers: { Accept: "text/html", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document", ...headers },
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  const [response] = (await once(request, "response")) as [IncomingMessage];
  return { status: response.statusCode ?? 0, html: await text(response) };
}

/** What is wrong if the answer to `/auth/login` is not Splitkey's page. */
export function pageProblem({ status, html }: { status: number; html: string }): string | undefined {
  if (status === 200 && html.includes(`src="${PAGES_PATH}/assets/`)) return undefined;
  const fact = status === 200 ? "answers with another page than Splitkey's" : `answers ${status}`;
  const fix = `The app must forward ${PAGES_PATH}/*, and list it in assets.run_worker_first: \`npx splitkey add\` does both.`;
  return `${LOGIN_PATH} ${fact}. ${fix} On a route of its own, Splitkey needs all of ${PAGES_PATH}/*, and its [assets].`;
}

/** What a development server says once people can open its pages. */
export function readyLines(origin: string, { hasInbox = true, hasConsole = true } = {}): string {
  const lines = [`Splitkey is ready: ${origin}${LOGIN_PATH}`];
  if (hasInbox) lines.push(`Its mail arrives at ${origin}${PAGES_PATH}/inbox`);
  if (hasConsole) {
    lines.push(
      `Its console is at ${origin}${PAGES_PATH}/admin`,
      `  To get in, set up a second factor at ${PAGES_PATH}/account, then: npx splitkey users roles you@example.com ${OPERATOR}`,
    );
  }
  return lines.join("\n");
}

/** Two development servers take a moment to find each other. Gives what is wrong if they never do. */
export async function awaitForwarding(origin: string, headers = {}): Promise<string | undefined> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    // This says nothing about a server that cannot be asked, such as one with a certificate of its own making.
    const page = await navigate(new URL(LOGIN_PATH, origin), headers).catch(() => undefined);
    if (!page || page.status < 500 || Date.now() > deadline) return page && pageProblem(page);
    await sleep(200);
  }
}
