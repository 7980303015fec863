import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Page } from "playwright-core";
import { onTestFinished } from "vitest";

/** Where a program on this device takes its answer (RFC 8252 §7.3), until the test ends. */
export async function listenForAnswer() {
  const server = createServer((_, response) => response.end("You can close this page.")).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`;

  /** The whole URL, once this tab has brought the answer. */
  async function arrival(page: Page): Promise<URL> {
    await page.waitForURL(({ href }) => href.startsWith(url));
    return new URL(page.url());
  }
  return { url, arrival };
}
