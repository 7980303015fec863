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

export interface Auth {
  status: ComputedRef<AuthState["status"]>;
  user: ComputedRef<User | null>;
  auth: Client;
  refresh(): Promise<void>;
}

/**
 * Who is signed in, as refs.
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

  // A component's first render must match the server's.
  if (getCurrentInstance()) onMounted(start);
  else start();
  if (getCurrentScope()) onScopeDispose(() => stop?.());
  return { status: computed(() => state.value.status), user: computed(() => state.value.user), auth, refresh };
}
