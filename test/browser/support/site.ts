import { afterAll, beforeAll, onTestFinished } from "vitest";
import { type ClientStorage, createClient } from "../../../src/browser/client/index.ts";
import type { DevProvider } from "../../../src/cli/dev/provider.ts";
import { newProfile } from "../../support/browser.ts";
import { startOidcProvider } from "../../support/oidc-provider.ts";
import { ownNetwork, startServer, type TestServer } from "../../support/server.ts";
import { heading, signIn } from "./steps.ts";

export const PASSWORD = "plum trombone harbour 41";
export const NEW_PASSWORD = "walnut kettle meadow 87";

export type Site = ReturnType<typeof useSite>;

let people = 0;

export function newAddress(): string {
  people += 1;
  return `person${people}@example.com`;
}

/**
 * Starts one Worker and one OpenID provider for the enclosing `describe`. Its tests share them but create their own
 * users.
 */
export function useSite(vars: Record<string, string> = {}) {
  let server: TestServer;
  let provider: DevProvider;

  beforeAll(async () => {
    server = await startServer({
      async vars(url) {
        provider = await startOidcProvider(url);
        return { ...provider.vars, ...vars };
      },
    });
  });
  afterAll(() => Promise.all([server?.stop(), provider?.stop()]));

  /** A new browser profile with its own IP address. */
  function visitor(options: Parameters<typeof newProfile>[0] = {}) {
    return newProfile({ baseURL: server.url, extraHTTPHeaders: ownNetwork(), ...options });
  }

  /** A client in Node, for setup steps that do not need a browser. */
  function client(storage?: ClientStorage) {
    const network = ownNetwork();
    return createClient({
      baseUrl: server.url,
      storage,
      fetch: (url, init) => fetch(url, { ...init, headers: { ...Object.fromEntries(init.headers), ...network } }),
    });
  }

  /** A verified user, and a client that is signed in as them. */
  async function newUser({ email = newAddress(), password = PASSWORD, ...profile } = {}) {
    const auth = client();
    await auth.register({ email, password, ...profile });
    await auth.verifyEmail({ link: await server.mailedLink(email, "verify"), password });
    return { email, password, auth };
  }

  /**
   * A new browser profile, signed in as `user` (or a new user) and showing the account page. `at` selects a section.
   */
  async function signedIn(user?: Awaited<ReturnType<typeof newUser>>, { at = "", ...options } = {}) {
    const [person, profile] = await Promise.all([user ?? newUser(), visitor(options)]);
    await profile.page.goto(at ? `/auth/login?next=/auth/account/${at}` : "/auth/login");
    await signIn(profile.page, person);
    await heading(profile.page, "Your account");
    return { ...person, ...profile };
  }

  /** Runs `action` with the Worker's clock set back. */
  async function minutesAgo<Result>(minutes: number, action: () => Promise<Result>): Promise<Result> {
    const setClock = (offset: number) => fetch(`${server.url}/auth/api/test-clock?offset=${offset}`);
    await setClock(-minutes * 60_000);
    return action().finally(() => setClock(0));
  }

  /** Changes settings until this test ends. */
  async function withVars(changes: Record<string, string>): Promise<void> {
    onTestFinished(() => server.setVars({}));
    await server.setVars(changes);
  }

  return {
    get server() {
      return server;
    },
    get provider() {
      return provider;
    },
    visitor,
    client,
    newUser,
    signedIn,
    minutesAgo,
    withVars,
  };
}
