import { KEY_HEADER } from "../../protocol/names.ts";
import { createCookieJar } from "./cookies.ts";
import type { KeyStore } from "./key.ts";
import { readErrorReply } from "./reply.ts";
import type { ClientStorage } from "./storage.ts";

export type Send = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

interface SendOptions {
  /** Splitkey's origin. */
  origin: string;
  /** The origins that may receive the key. */
  trustedOrigins: ReadonlySet<string>;
  keys: KeyStore;
  fetch: Send;
  storage: ClientStorage | undefined;
}

/** Creates a `fetch` that adds the key and cookie to requests for trusted origins. Other requests are not changed. */
export function createSend({ origin, trustedOrigins, keys, fetch, storage }: SendOptions): Send {
  const jar = createCookieJar(storage);

  return async (input, init = {}) => {
    const request = input instanceof Request ? input : undefined;
    const url = new URL(request?.url ?? String(input), globalThis.document?.baseURI ?? origin);
    if (!trustedOrigins.has(url.origin)) return fetch(input, init);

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
    if (url.origin === origin) jar.storeFrom(response);
    if (key && response.status === 401) {
      const error = (await readErrorReply(response.clone()))?.error;
      // A user who is rejected for not being an operator still has a valid session.
      const sessionEnded = error?.code === "unauthenticated" && error.reason !== "notOperator";
      // Remove only the key that was sent. Another tab may have stored a new, valid key in the meantime.
      if (sessionEnded && keys.get() === key) keys.set(null);
    }
    return response;
  };
}

/** `fetch` keeps custom headers when it follows a redirect, so an open redirect would leak the key to an attacker. */
function redirectProtection(url: URL): RequestInit {
  if (url.origin !== globalThis.location?.origin) return { redirect: "manual" };
  // Set the referrer policy too: in this mode, a page's `no-referrer` policy would make the Origin header "null".
  return { mode: "same-origin", referrerPolicy: "same-origin" };
}
