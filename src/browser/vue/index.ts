/** `splitkey/vue`. Everything exported here is public API. */
import {
  type ComputedRef,
  computed,
  getCurrentInstance,
  getCurrentScope,
  onMounted,
  onScopeDispose,
  shallowRef,
} from "vue";
import type { Client, User } from "../client/index.ts";
import { type AuthOptions, type AuthState, resolveState, storeFor } from "../client/store.ts";

export type { AuthOptions, User };

/** What `useAuth` returns. */
export interface Auth {
  /** `loading`, `signedIn`, `signedOut`, or `unavailable` if the session could not be checked. */
  status: ComputedRef<AuthState["status"]>;
  /** The current user. While the status is `unavailable`, this is the last known user. */
  user: ComputedRef<User | null>;
  /** The client. */
  auth: Client;
  /** Fetches the session again, for example after `updateProfile`. */
  refresh(): Promise<void>;
}

/**
 * Returns the sign-in status and the current user as refs.
 *
 * @example const { status, user, auth } = useAuth();
 */
export function useAuth({ client, initialUser }: AuthOptions = {}): Auth {
  const { auth, get, subscribe, refresh } = storeFor(client);
  const state = shallowRef(resolveState(undefined, initialUser));
  let stop: (() => void) | undefined;

  function update(): void {
    state.value = resolveState(get(), initialUser);
  }
  function start(): void {
    stop = subscribe(update);
    update();
  }

  // In a component, start after mounting, because the first render must match the server's HTML.
  if (getCurrentInstance()) onMounted(start);
  else start();
  if (getCurrentScope()) onScopeDispose(() => stop?.());
  return { status: computed(() => state.value.status), user: computed(() => state.value.user), auth, refresh };
}
