import { KEY_HEADER } from "../../protocol/names.ts";
import { createCookieJar } from "./cookies.ts";
import type { KeyStore } from "./key.ts";
import { readErrorReply } from "./reply.ts";
import type { ClientStorage } from "./storage.ts";

export type Send = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

interface SendOptions {
  /** Splitkey's origin. */
  origin: string;
  /** Every origin that may see the key. */
  ours: ReadonlySet<string>;
  keys: KeyStore;
  fetch: Send;
  storage: ClientStorage | undefined;
}

/** A `fetch` that adds the sign-in to requests for our own origins, and leaves all others as they are. */
export function createSend({ origin, ours, keys, fetch, storage }: SendOptions): Send {
  const jar = createCookieJar(storage);

  return async (input, init = {}) => {
    const request = input instanceof Request ? input : undefined;
    const url = new URL(request?.url ?? String(input), globalThis.document?.baseURI ?? origin);
    if (!ours.has(url.origin)) return fetch(input, init);

    const headers = new Headers(init.headers ?? request?.headers);
    const [key, cookies] = [keys.get(), jar.header()];
    if (key) headers.set(KEY_HEADER, key);
    if (cookies && !headers.has("Cookie")) headers.set("Cookie", cookies);

    const response = await fetch(request ?? url.href, {
      credentials: "include",
      ...redirectProtection(url),
      ...init,
      headers,
    });
    if (url.origin === origin) jar.take(response);
    if (key && response.status === 401) {
      const error = (await readErrorReply(response.clone()))?.error;
      // Whoever is refused for being no operator is still signed in.
      const isOver = error?.code === "unauthenticated" && error.reason !== "notOperator";
      // Another tab may have signed in meanwhile, and its key is good.
      if (isOver && keys.get() === key) keys.set(null);
    }
    return response;
  };
}

/** `fetch` carries custom headers along a redirect, so an open redirect would hand the key to a stranger. */
function redirectProtection(url: URL): RequestInit {
  if (url.origin !== globalThis.location?.origin) return { redirect: "manual" };
  // In this mode, a page's `no-referrer` policy would turn the Origin header into "null".
  return { mode: "same-origin", referrerPolicy: "same-origin" };
}
