import { isSecureUrl, parseUrl } from "../../protocol/url.ts";
import { type Api, createApi } from "./api.ts";
import { protectForms } from "./forms.ts";
import { createHandover } from "./handover.ts";
import { keyStoreFor } from "./key.ts";
import { serviceMethods } from "./methods/service.ts";
import { sessionMethods } from "./methods/session.ts";
import { createSend, type Send } from "./send.ts";
import type { ClientStorage } from "./storage.ts";

/** Options for `createClient`. */
export interface ClientOptions {
  /** Splitkey's `PUBLIC_URL`. Defaults to this page's origin. */
  baseUrl?: string | URL;
  /** Extra origins that `fetch` sends the key to. Splitkey's origin and this page's are always included. */
  origins?: readonly (string | URL)[];
  /**
   * For an app on a sibling host: its entry in `APP_LANDINGS`, which is the URL that receives the key. Defaults to `/`.
   */
  landing?: string;
  /** Where the key is stored. Defaults to `localStorage`, or to memory if that is unavailable. */
  storage?: ClientStorage;
  /**
   * Set to `false` to never send a plaintext password. Users with an imported password hash must then reset their
   * password.
   */
  importedPasswords?: boolean;
  /** The function that sends requests. Defaults to the global `fetch`. */
  fetch?: Send;
}

/** Builds the core of a client. `extraMethods` adds the rest, such as the sign-in and account methods. */
export function assembleClient<Extra>(options: ClientOptions, extraMethods: (api: Api) => Extra) {
  const { storage, landing, fetch = (input, init) => globalThis.fetch(input, init) } = options;
  const page: string | undefined = globalThis.location?.origin;
  const origin = readOrigin("baseUrl", options.baseUrl ?? page ?? "");
  const others = options.origins?.map((entry) => readOrigin("origins", entry)) ?? [];
  const trustedOrigins = new Set([origin, page ?? origin, ...others]);

  const keys = keyStoreFor(storage);
  const send = createSend({ origin, trustedOrigins, keys, fetch, storage });
  const api = createApi(origin, send, keys, options.importedPasswords ?? true);
  const handover = createHandover({ origin, landing, keys, storage });
  handover.receive();

  return {
    /** Works like the standard `fetch`, and adds the session's key and cookie to requests for trusted origins. */
    fetch: send,
    /** Adds the key as a field to forms that post to a trusted origin. Returns a function that turns this off again. */
    protectForms: (): (() => void) => protectForms(trustedOrigins, keys),
    /** Returns the session's key, or `null`. Send it as `X-Signin-Key` in requests that do not go through `fetch`. */
    key: keys.get,
    /**
     * Calls `listener` after each sign-in and sign-out, in this tab or another. Returns a function that unsubscribes.
     */
    subscribe: keys.subscribe,
    /** Returns the URL of the hosted sign-in page, which redirects back to this page afterwards. */
    loginUrl: handover.loginUrl,
    /** Returns the URL of the hosted account page, which shows a button that leads back to this page. */
    accountUrl: handover.accountUrl,
    ...sessionMethods(api),
    ...serviceMethods(api),
    ...extraMethods(api),
  };
}

function readOrigin(option: string, value: string | URL): string {
  // Resolve only values that start with "/". A bare "example.com" would otherwise be accepted as a relative path.
  const base = String(value).startsWith("/") ? globalThis.location?.href : undefined;
  const url = parseUrl(value, base);
  if (url && isSecureUrl(url)) return url.origin;
  throw new TypeError(`Splitkey: ${option} needs a full https:// URL (http:// only on localhost), not "${value}".`);
}
