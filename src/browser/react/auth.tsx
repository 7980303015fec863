import {
  createContext,
  type PropsWithChildren,
  type ReactNode,
  useContext,
  useMemo,
  useSyncExternalStore,
} from "react";
import type { Client } from "../client/index.ts";
import { type AuthOptions, type AuthState, resolveState, storeFor } from "../client/store.ts";

export type Auth = AuthState & { auth: Client; refresh(): Promise<void> };

const Options = createContext<AuthOptions>({});

/**
 * Optional. It gives the components below it another client, or the user that the server saw.
 *
 * @example <AuthProvider initialUser={loaderData.user}><App /></AuthProvider>
 */
export function AuthProvider({ client, initialUser, children }: PropsWithChildren<AuthOptions>): ReactNode {
  const options = useMemo(() => ({ client, initialUser }), [client, initialUser]);
  return <Options.Provider value={options}>{children}</Options.Provider>;
}

/**
 * Who is signed in, and the client.
 *
 * @example const { status, user, auth } = useAuth();
 */
export function useAuth(): Auth {
  const { client, initialUser } = useContext(Options);
  const { auth, get, subscribe, refresh } = storeFor(client);
  const finding = useSyncExternalStore(subscribe, get, () => undefined);
  return { ...resolveState(finding, initialUser), auth, refresh };
}

/** Shows its children to someone who is signed in. An outage does not take them away, and their state with them. */
export function SignedIn({ children }: PropsWithChildren): ReactNode {
  return useAuth().user ? children : null;
}

/** Shows its children once it is certain that nobody is signed in: not while loading, and not during an outage. */
export function SignedOut({ children }: PropsWithChildren): ReactNode {
  return useAuth().status === "signedOut" ? children : null;
}
