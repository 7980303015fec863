import { PAGES_PATH } from "../../protocol/names.ts";
import { clientError } from "./error.ts";
import type { KeyStore } from "./key.ts";
import { type ClientStorage, createSlot } from "./storage.ts";

/** The parameter names in a landing URL's fragment. The hosted pages add `key`; the app's client sets the others. */
export const HANDOVER = { state: "splitkey_state", key: "splitkey_key", next: "splitkey_next" } as const;

export interface LoginUrlOptions {
  /** The URL to return to after signing in. Defaults to this page. */
  next?: string;
  /** Ask the user to sign in even if they have a session, for example after `fresh_login_required`. */
  fresh?: boolean;
}

interface HandoverOptions {
  origin: string;
  landing: string | undefined;
  keys: KeyStore;
  storage: ClientStorage | undefined;
}

/**
 * Hands the key over to an app on a sibling host. Such an app cannot read the hosted pages' storage, so they send it
 * the key in a URL fragment.
 */
export function createHandover({ origin, landing = "/", keys, storage }: HandoverOptions) {
  // Not in sessionStorage, because the sign-in may continue through an emailed link, which opens in a new tab.
  const state = createSlot("splitkey.state", storage);
  const landingUrl = (): string => withoutFragment(new URL(landing, location.origin).href);

  function viaLanding(next: string): string {
    // Tabs that start a sign-in at the same time share one state, so that they do not overwrite each other's.
    const value = state.get() ?? crypto.randomUUID();
    if (!state.set(value)) throw clientError("storage_unavailable");
    return `${landingUrl()}#${new URLSearchParams({ [HANDOVER.state]: value, [HANDOVER.next]: next })}`;
  }

  return {
    loginUrl({ next, fresh }: LoginUrlOptions = {}): string {
      const url = new URL(`${PAGES_PATH}/login`, origin);
      const here: Location | undefined = globalThis.location;
      const target = here ? new URL(next ?? here.href, here.href).href : next;
      if (target) url.searchParams.set("next", here && here.origin !== origin ? viaLanding(target) : target);
      if (fresh) url.searchParams.set("fresh", "1");
      return url.href;
    },

    accountUrl(): string {
      const url = new URL(`${PAGES_PATH}/account`, origin);
      const here: Location | undefined = globalThis.location;
      // Changing the password creates a new key, which must be handed over to an app on a sibling host.
      if (here) url.searchParams.set("next", here.origin === origin ? here.href : viaLanding(here.href));
      return url.href;
    },

    /** Stores the key from this page's URL if this browser requested it. The fragment is removed in either case. */
    receive(): void {
      const fragment = new URLSearchParams(globalThis.location?.hash.slice(1));
      if (!fragment.has(HANDOVER.state) && !fragment.has(HANDOVER.key)) return;
      const here = withoutFragment(location.href);
      history.replaceState(history.state, "", here);

      const [key, expected] = [fragment.get(HANDOVER.key), state.get()];
      if (!key || here !== landingUrl()) return;
      if (expected && fragment.get(HANDOVER.state) === expected) {
        keys.set(key);
        state.set(null);
      }
      // If two tabs started together, the second finds the state already used and the key already stored.
      if (keys.get() !== key) return;

      const next = fragment.get(HANDOVER.next);
      if (next?.startsWith(`${location.origin}/`) && next !== here) location.replace(next);
    },
  };
}

function withoutFragment(url: string): string {
  return url.replace(/#.*/s, "");
}
