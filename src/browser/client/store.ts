/** An observable store of the current user. `splitkey/react`, `/vue` and `/svelte` are thin wrappers around it. */
import { PAGES_PATH } from "../../protocol/names.ts";
import type { User } from "../../protocol/shapes.ts";
import type { Client } from "./client.ts";
import { hasCode } from "./error.ts";
import { createLazyClient } from "./lazy.ts";

/** The sign-in status and the user. While the status is `unavailable`, `user` is the last known user. */
export type AuthState =
  | { status: "loading" | "signedOut"; user: null }
  | { status: "signedIn"; user: User }
  | { status: "unavailable"; user: User | null };

/** The result of the browser's own check. It is `undefined` at first, and has no `user` until a check has succeeded. */
export type ClientState = AuthState | { status: "unavailable"; user?: undefined } | undefined;

/** Options for `useAuth` in Vue and Svelte, and the props of React's `AuthProvider`. */
export interface AuthOptions {
  /** The client to use. Defaults to a client for a Splitkey on this page's origin. */
  client?: Client;
  /** The user from the server's `getUser`. It is shown until the browser has made its own check. */
  initialUser?: User | null;
}

export interface AuthStore {
  auth: Client;
  get(): ClientState;
  subscribe(listener: () => void): () => void;
  /** Fetches the session again, for example after `updateProfile`. */
  refresh(): Promise<void>;
}

const LOADING: AuthState = { status: "loading", user: null };
const SIGNED_OUT: AuthState = { status: "signedOut", user: null };
const MAX_RETRY_DELAY_MS = 30_000;

const stores = new WeakMap<Client, AuthStore>();
let defaultClient: Client | undefined;

/** The state to render: the browser's result if there is one, and otherwise the user from the server. */
export function resolveState(clientState: ClientState, initialUser: User | null | undefined): AuthState {
  if (clientState)
    return clientState.user === undefined ? { status: "unavailable", user: initialUser ?? null } : clientState;
  if (initialUser === undefined) return LOADING;
  return initialUser ? { status: "signedIn", user: initialUser } : SIGNED_OUT;
}

/** Returns the client's store. On a server the store has no state, so one user cannot leak into another's request. */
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
  /** The key that `state` belongs to. */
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
      // The new key may belong to a different user, so stop showing the old one.
      setState(key ? LOADING : SIGNED_OUT);
    }
    const found = await auth
      .session()
      .then((session) => resolveState(undefined, session?.user ?? null), stateAfterError);
    // Discard this result if a newer check has started.
    if (check !== checks) return;
    failures = found.status === "unavailable" ? failures + 1 : 0;
    if (failures > 0) retry = setTimeout(refreshIfVisible, Math.min(500 * 2 ** failures, MAX_RETRY_DELAY_MS));
    setState(found);
  }

  /**
   * These three errors count as signed out, because the sign-in page explains them. Any other error says nothing about
   * the session.
   */
  function stateAfterError(error: unknown): NonNullable<ClientState> {
    const codes = ["email_unverified", "second_factor_missing", "account_suspended"] as const;
    const isRejected = codes.some((code) => hasCode(error, code));
    return isRejected ? SIGNED_OUT : { status: "unavailable", user: state?.user };
  }

  function refreshIfVisible(): void {
    if (listeners.size > 0 && !document.hidden) refresh();
  }

  auth.subscribe(refresh);
  addEventListener("online", refreshIfVisible);
  // This also fires when the Back button restores the page, which has missed all events in between.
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
