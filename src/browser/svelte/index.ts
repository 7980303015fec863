/** `splitkey/svelte`. Everything exported here is public API. */
import { derived, type Readable, readable } from "svelte/store";
import type { Client, User } from "../client/index.ts";
import { type AuthOptions, type AuthState, resolveState, storeFor } from "../client/store.ts";

export type { AuthOptions, User };

/** What `useAuth` returns. */
export interface Auth {
  /** `loading`, `signedIn`, `signedOut`, or `unavailable` if the session could not be checked. */
  status: Readable<AuthState["status"]>;
  /** The current user. While the status is `unavailable`, this is the last known user. */
  user: Readable<User | null>;
  /** The client. */
  auth: Client;
  /** Fetches the session again, for example after `updateProfile`. */
  refresh(): Promise<void>;
}

/**
 * Returns the sign-in status and the current user as stores. Read them as `$status` and `$user`.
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
