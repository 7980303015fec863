import { hashSync } from "bcryptjs";
import { createAdminClient } from "../../../src/browser/client/index.ts";
import { KEY_NAME } from "../../../src/browser/client/key.ts";
import { ownNetwork } from "../../support/server.ts";
import { newAddress, useSite } from "../support/site.ts";
import { button, press, totpCode } from "../support/steps.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
export const ALL_FEATURES = {
  ORGS_ENABLED: "true",
  OAUTH_ENABLED: "true",
  API_KEYS_ENABLED: "true",
  USERNAMES_ENABLED: "true",
  IMPORTED_PASSWORDS: "true",
};
export const IMPORTED_HASH = { algorithm: "bcrypt", hash: hashSync("an old password", 4) };

/** Starts a site with the admin routes on. `admin()` returns a client with the admin token, for setting up test data. */
export function useConsole(vars: Record<string, string> = {}) {
  const site = useSite({ ADMIN_TOKEN, WRONG_PASSWORDS_PER_NETWORK: "2", ...vars });

  function admin() {
    const headers = { Authorization: `Bearer ${ADMIN_TOKEN}`, ...ownNetwork() };
    return createAdminClient({
      baseUrl: site.server.url,
      fetch: (url, init) => fetch(url, { ...init, headers: { ...Object.fromEntries(init.headers), ...headers } }),
    });
  }

  async function find(email: string) {
    return (await admin().users({ q: email })).users[0];
  }

  /** Creates a user by import, which avoids hashing a password. Without the field `password`, they have no password. */
  async function importUser(fields = {}) {
    const user = { email: newAddress(), emailVerified: true, ...fields };
    const [result] = (await admin().importUsers([user])).results;
    if (result.status !== "imported") throw new Error(result.reason);
    return find(user.email);
  }

  /** Gives a user an authenticator app. Each of `codes` signs them in once. */
  async function withTotp(user) {
    const codes = await user.auth.enableTotp({ code: totpCode((await user.auth.setupTotp()).secret) });
    return { ...user, codes, uid: (await find(user.email)).uid };
  }

  async function newOperator(profile = {}) {
    const user = await withTotp(await site.newUser(profile));
    await admin().setRoles(user.uid, ["operator"]);
    return user;
  }

  /** Opens a browser in which this operator is signed in with two factors. */
  async function openBrowserAs({ email, password, codes }, options = {}) {
    const stored = new Map();
    const auth = site.client({
      getItem: (name) => stored.get(name) ?? null,
      setItem: (name, value) => stored.set(name, value),
      removeItem: (name) => stored.delete(name),
    });
    const { challenge } = await auth.login({ email, password }).catch((error) => error);
    await auth.secondFactor({ challenge, code: codes.pop() });
    const cookies = stored
      .get("splitkey.cookies")
      .split("; ")
      .map((pair) => ({ name: pair.split("=")[0], value: pair.split("=")[1], url: site.server.url }));
    const origins = [{ origin: site.server.url, localStorage: [{ name: KEY_NAME, value: auth.key() }] }];
    const profile = await site.visitor({ storageState: { cookies: [], origins }, ...options });
    await profile.context.addCookies(cookies);
    return profile;
  }

  /** Creates an operator, and opens the console with this query string. */
  async function open(search = "", options = {}) {
    const operator = await newOperator();
    const profile = await openBrowserAs(operator, options);
    await profile.page.goto(`/auth/admin${search}`);
    return { operator, ...profile };
  }

  /** Sends wrong passwords until the user is locked out for one IP address. */
  async function lockOut(email: string): Promise<void> {
    const auth = site.client();
    for (const password of ["wrong once", "wrong twice", "wrong again"])
      await auth.login({ email, password }).catch(() => {});
  }

  async function sql(query: string, ...values: unknown[]): Promise<void> {
    const { DB } = await site.server.env();
    await DB.prepare(query)
      .bind(...values)
      .run();
  }

  return { site, admin, find, importUser, withTotp, newOperator, openBrowserAs, open, lockOut, sql };
}

/** Presses a button that shows a warning, and then confirms. */
export async function confirm(page, verb: string, subject?: string): Promise<void> {
  await press(page, subject ? `${verb}: ${subject}` : verb);
  await press(page.locator(".drawer"), verb);
  await button(page, "Cancel").waitFor({ state: "detached" });
}
