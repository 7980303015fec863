/** Who is signed in, as a value to render. `splitkey/react`, `/vue` and `/svelte` are views of this. */
import { PAGES_PATH } from "../../protocol/names.ts";
import type { User } from "../../protocol/shapes.ts";
import type { Client } from "./client.ts";
import { hasCode } from "./error.ts";
import { createLazyClient } from "./lazy.ts";

/** During an outage, `user` is whoever was signed in when it began. */
export type AuthState =
  | { status: "loading" | "signedOut"; user: null }
  | { status: "signedIn"; user: User }
  | { status: "unavailable"; user: User | null };

/** What the browser has found out by itself: `undefined` at first, and no `user` while every check has failed. */
export type ClientState = AuthState | { status: "unavailable"; user?: undefined } | undefined;

export interface AuthOptions {
  /** By default, a client for a Splitkey on this page's origin. */
  client?: Client;
  /** What the server saw, from `getUser`. It is shown until the browser has checked for itself. */
  initialUser?: User | null;
}

export interface AuthStore {
  auth: Client;
  get(): ClientState;
  subscribe(listener: () => void): () => void;
  /** Checks again, as after `updateProfile`. */
  refresh(): Promise<void>;
}

const LOADING: AuthState = { status: "loading", user: null };
const SIGNED_OUT: AuthState = { status: "signedOut", user: null };
const MAX_RETRY_DELAY_MS = 30_000;

const stores = new WeakMap<Client, AuthStore>();
let defaultClient: Client | undefined;

/** What to show: the browser's finding, and the server's where that says nothing. */
export function resolveState(finding: ClientState, initialUser: User | null | undefined): AuthState {
  if (finding) return finding.user === undefined ? { status: "unavailable", user: initialUser ?? null } : finding;
  if (initialUser === undefined) return LOADING;
  return initialUser ? { status: "signedIn", user: initialUser } : SIGNED_OUT;
}

/** One store for each client. A server's holds no state, so nobody's can show in another person's request. */
export function storeFor(client?: Client): AuthStore {
  defaultClient ??= globalThis.document ? createLazyClient() : createServerRenderClient();
  const auth = client ?? defaultClient;
  const idle = { auth, get: () => undefined, subscribe: () => () => {}, refresh: async () => {} };
  const store = stores.get(auth) ?? (globalThis.document ? createStore(auth) : idle);
  stores.set(auth, store);
  return store;
}

function createServerRenderClient(): Client {
  const fetch = () => Promise.reject(new Error("On a server, use getUser from splitkey/server."));
  const client = createLazyClient({ baseUrl: "https://server.invalid", fetch });
  return { ...client, loginUrl: () => `${PAGES_PATH}/login`, accountUrl: () => `${PAGES_PATH}/account` };
}

function createStore(auth: Client): AuthStore {
  const listeners = new Set<() => void>();
  let state: ClientState;
  /** The key that `state` is about. */
  let key = auth.key();
  let checks = 0;
  let failures = 0;
  let retry: ReturnType<typeof setTimeout> | undefined;

  function setState(next: ClientState): void {
    if (JSON.stringify(next) === JSON.stringify(state)) return;
    state = next;
    for (const listener of [...listeners]) listener();
  }

  async function refresh(): Promise<void> {
    const check = ++checks;
    clearTimeout(retry);
    if (key !== auth.key()) {
      key = auth.key();
      // The new key may be someone else's.
      setState(key ? LOADING : SIGNED_OUT);
    }
    const found = await auth
      .session()
      .then((session) => resolveState(undefined, session?.user ?? null), stateAfterError);
    // A later check knows better.
    if (check !== checks) return;
    failures = found.status === "unavailable" ? failures + 1 : 0;
    if (failures > 0) retry = setTimeout(refreshIfVisible, Math.min(500 * 2 ** failures, MAX_RETRY_DELAY_MS));
    setState(found);
  }

  /** The sign-in page explains these three. Any other failure says nothing about the sign-in. */
  function stateAfterError(error: unknown): NonNullable<ClientState> {
    const codes = ["email_unverified", "second_factor_missing", "account_suspended"] as const;
    const isRefused = codes.some((code) => hasCode(error, code));
    return isRefused ? SIGNED_OUT : { status: "unavailable", user: state?.user };
  }

  function refreshIfVisible(): void {
    if (listeners.size > 0 && !document.hidden) refresh();
  }

  auth.subscribe(refresh);
  addEventListener("online", refreshIfVisible);
  // It also fires when the Back button restores this page, which has then missed every event.
  document.addEventListener("visibilitychange", refreshIfVisible);

  return {
    auth,
    get: () => state,
    refresh,
    subscribe(listener) {
      listeners.add(listener);
      if (listeners.size === 1) refresh();
      return () => void listeners.delete(listener);
    },
  };
}
