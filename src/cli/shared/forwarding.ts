/** Checks that an app's origin serves Splitkey's pages, with the request that a browser would send. */
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { get as getSecurely } from "node:https";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { PAGES_PATH } from "../../protocol/names.ts";
import { OPERATOR } from "../../protocol/roles.ts";

export const LOGIN_PATH = `${PAGES_PATH}/login`;
const TIMEOUT_MS = 15_000;

/**
 * Requests a page as a browser navigation. A single-page fallback detects navigations by `Sec-Fetch-Mode`,
 * and `fetch` does not let its caller set that header.
 */
export async function navigate(url: URL, headers = {}): Promise<{ status: number; html: string }> {
  const request = (url.protocol === "https:" ? getSecurely : get)(url.href, {
    headers: { Accept: "text/html", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document", ...headers },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const [response] = (await once(request, "response")) as [IncomingMessage];
  return { status: response.statusCode ?? 0, html: await text(response) };
}

/** Describes the problem if the response to `/auth/login` is not Splitkey's page. */
export function findPageProblem({ status, html }: { status: number; html: string }): string | undefined {
  if (status === 200 && html.includes(`src="${PAGES_PATH}/assets/`)) return undefined;
  const fact = status === 200 ? "answers with a page that is not Splitkey's" : `answers ${status}`;
  const fix = `The app must forward ${PAGES_PATH}/*, and list it in assets.run_worker_first: \`npx splitkey add\` does both.`;
  return `${LOGIN_PATH} ${fact}. ${fix} If Splitkey has its own route, that route must cover ${PAGES_PATH}/*, and Splitkey needs its [assets].`;
}

/** The message that a development server prints once its pages can be opened. */
export function readyLines(origin: string, { hasInbox = true, hasConsole = true } = {}): string {
  const lines = [`Splitkey is ready: ${origin}${LOGIN_PATH}`];
  if (hasInbox) lines.push(`Emails arrive at ${origin}${PAGES_PATH}/inbox`);
  if (hasConsole) {
    lines.push(
      `The admin console is at ${origin}${PAGES_PATH}/admin`,
      `  For access, set up a second factor at ${PAGES_PATH}/account, then: npx splitkey users roles you@example.com ${OPERATOR}`,
    );
  }
  return lines.join("\n");
}

/** Waits for the two development servers to find each other. Describes the problem if they never do. */
export async function awaitForwarding(origin: string, headers = {}): Promise<string | undefined> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    // If the request itself fails, for example on a self-signed certificate, no problem is reported.
    const page = await navigate(new URL(LOGIN_PATH, origin), headers).catch(() => undefined);
    if (!page || page.status < 500 || Date.now() > deadline) return page && findPageProblem(page);
    await sleep(200);
  }
}
