import { isSecureUrl } from "../../protocol/loopback.ts";
import { parseUrl } from "../../protocol/url.ts";
import { type Api, createApi } from "./api.ts";
import { protectForms } from "./forms.ts";
import { createHandover } from "./handover.ts";
import { keyStoreFor } from "./key.ts";
import { serviceMethods } from "./methods/service.ts";
import { sessionMethods } from "./methods/session.ts";
import { createSend, type Send } from "./send.ts";
import type { ClientStorage } from "./storage.ts";

export interface ClientOptions {
  /** Splitkey's `PUBLIC_URL`. By default, this page's origin. */
  baseUrl?: string | URL;
  /** Origins that `fetch` sends the key to, beside Splitkey's and this page's. */
  origins?: readonly (string | URL)[];
  /** On a sibling host: this app's entry in `APP_LANDINGS`. By default, `/`. */
  landing?: string;
  /** Where the key is kept. By default `localStorage`, or memory where there is none. */
  storage?: ClientStorage;
  /** With `false`, a password is never sent as typed, and people who were imported must reset theirs. */
  importedPasswords?: boolean;
  fetch?: Send;
}

/** A client, less what only signing in and managing an account need. `more` adds those methods. */
export function assembleClient<More>(options: ClientOptions, more: (api: Api) => More) {
  const { storage, landing, fetch = (input, init) => globalThis.fetch(input, init) } = options;
  const page: string | undefined = globalThis.location?.origin;
  const origin = readOrigin("baseUrl", options.baseUrl ?? page ?? "");
  const others = options.origins?.map((entry) => readOrigin("origins", entry)) ?? [];
  const ours = new Set([origin, page ?? origin, ...others]);

  const keys = keyStoreFor(storage);
  const send = createSend({ origin, ours, keys, fetch, storage });
  const api = createApi(origin, send, keys, options.importedPasswords ?? true);
  const handover = createHandover({ origin, landing, keys, storage });
  handover.receive();

  return {
    /** The standard `fetch`, with the sign-in added to requests for our own origins. */
    fetch: send,
    /** Adds the key to forms that post to the same origins, as a field. Returns a function that stops it. */
    protectForms: (): (() => void) => protectForms(ours, keys),
    /** The key, for a request that `fetch` does not make. Send it as `X-Signin-Key`. */
    key: keys.get,
    /** Calls `listener` after each sign-in and sign-out, in this tab or another. Returns a function that stops it. */
    subscribe: keys.subscribe,
    /** The hosted sign-in page, set to come back here. */
    loginUrl: handover.loginUrl,
    /** The hosted account page, with a way back here. */
    accountUrl: handover.accountUrl,
    ...sessionMethods(api),
    ...serviceMethods(api),
    ...more(api),
  };
}

function readOrigin(option: string, value: string | URL): string {
  // A bare "example.com" would otherwise pass as a path on this page.
  const base = String(value).startsWith("/") ? globalThis.location?.href : undefined;
  const url = parseUrl(value, base);
  if (url && isSecureUrl(url)) return url.origin;
  throw new TypeError(`Splitkey: ${option} needs a full https:// URL (http:// only on localhost), not "${value}".`);
}
