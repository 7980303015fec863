/** `splitkey/svelte`. Everything exported here is public API. */
import { derived, type Readable, readable } from "svelte/store";
import type { Client, User } from "../client/index.ts";
import { type AuthOptions, type AuthState, resolveState, storeFor } from "../client/store.ts";

export type { AuthOptions, User };

export interface Auth {
  status: Readable<AuthState["status"]>;
  user: Readable<User | null>;
  auth: Client;
  refresh(): Promise<void>;
}

/**
 * Who is signed in, as stores: read them as `$status` and `$user`.
 *
 * @example const { status, user, auth } = useAuth();
 */
export function useAuth({ client, initialUser }: AuthOptions = {}): Auth {
  const { auth, get, subscribe, refresh } = storeFor(client);
  const state = readable(resolveState(undefined, initialUser), (set) => {
    const update = (): void => set(resolveState(get(), initialUser));
    update();
    return subscribe(update);
  });
  return { status: derived(state, ({ status }) => status), user: derived(state, ({ user }) => user), auth, refresh };
}
