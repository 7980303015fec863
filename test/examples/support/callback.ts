import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Page } from "playwright-core";
import { onTestFinished } from "vitest";

/** Listens on a loopback redirect URI, as a native app does (RFC 8252 §7.3), until the test ends. */
export async function listenForCallback() {
  const server = createServer((_, response) => response.end("You can close this page.")).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`;

  /** Waits until the tab is redirected to the callback, and returns the full URL. */
  async function waitForCallback(page: Page): Promise<URL> {
    await page.waitForURL(({ href }) => href.startsWith(url));
    return new URL(page.url());
  }
  return { url, waitForCallback };
}
