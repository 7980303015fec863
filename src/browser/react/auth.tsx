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

/** What `useAuth` returns: `status`, `user`, the client as `auth`, and `refresh`, which fetches the session again. */
export type Auth = AuthState & { auth: Client; refresh(): Promise<void> };

const Options = createContext<AuthOptions>({});

/**
 * Optional provider. Use it to give the components below it a custom client, or the user from server-side rendering.
 *
 * @example <AuthProvider initialUser={loaderData.user}><App /></AuthProvider>
 */
export function AuthProvider({ client, initialUser, children }: PropsWithChildren<AuthOptions>): ReactNode {
  const options = useMemo(() => ({ client, initialUser }), [client, initialUser]);
  return <Options.Provider value={options}>{children}</Options.Provider>;
}

/**
 * Returns the sign-in status, the current user and the client. The component renders again when they change.
 *
 * @example const { status, user, auth } = useAuth();
 */
export function useAuth(): Auth {
  const { client, initialUser } = useContext(Options);
  const { auth, get, subscribe, refresh } = storeFor(client);
  const clientState = useSyncExternalStore(subscribe, get, () => undefined);
  return { ...resolveState(clientState, initialUser), auth, refresh };
}

/** Renders its children when a user is signed in. They stay mounted during an outage, so they keep their state. */
export function SignedIn({ children }: PropsWithChildren): ReactNode {
  return useAuth().user ? children : null;
}

/** Renders its children when it is certain that nobody is signed in, so not while loading or during an outage. */
export function SignedOut({ children }: PropsWithChildren): ReactNode {
  return useAuth().status === "signedOut" ? children : null;
}
