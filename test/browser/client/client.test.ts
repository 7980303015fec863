import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { createClient, SplitkeyError } from "../../../src/browser/client/index.ts";
import { ownNetwork, startServer, type TestServer } from "../../support/server.ts";

const password = "plum trombone harbour 41";
let server: TestServer;
let people = 0;

beforeAll(async () => {
  server = await startServer({ vars: { WRONG_PASSWORDS_PER_NETWORK: "1" } });
});
afterAll(() => server?.stop());

function newClient(options = {}) {
  const network = ownNetwork();
  const send = vi.fn((url, init) =>
    fetch(url, { ...init, headers: { ...Object.fromEntries(init.headers), ...network } }),
  );
  return Object.assign(createClient({ baseUrl: server.url, fetch: send, ...options }), { sent: send.mock.calls });
}

async function signUp(auth = newClient()) {
  const email = `person${++people}@example.com`;
  await auth.register({ email, password });
  await auth.verifyEmail({ link: await server.mailedLink(email, "verify"), password });
  return { auth, email };
}

test("a script can register, sign in and sign out with only baseUrl set", async () => {
  const [auth, email] = [createClient({ baseUrl: `${server.url}/` }), "ann@example.com"];
  await auth.register({ email: " Ann@Example.COM ", password });
  await auth.login({ email, password });
  await expect(auth.session()).rejects.toMatchObject({ code: "email_unverified", status: 403 });
  await auth.verifyEmail({ link: await server.mailedLink(email, "verify") });
  expect((await auth.session()).user.email).toBe(email);
  await auth.logout();
  expect(auth.key()).toBeNull();
  expect(await auth.session()).toBeNull();
});

test("two clients in one process keep their own cookies", async () => {
  const [ann, bob] = [await signUp(), await signUp()];
  expect((await ann.auth.session()).user.email).toBe(ann.email);
  await ann.auth.logout();
  expect((await bob.auth.session()).user.email).toBe(bob.email);
});

test("a new client finds the session in a custom storage, and signing out empties that storage", async () => {
  const values = new Map();
  const storage = {
    getItem: (name) => values.get(name) ?? null,
    setItem: (name, value) => values.set(name, value),
    removeItem: (name) => values.delete(name),
  };
  const { email } = await signUp(newClient({ storage }));
  const later = newClient({ storage });
  expect((await later.session()).user.email).toBe(email);
  await later.logout();
  expect(values).toEqual(new Map());
});

test("subscribers are notified of a sign-in and of a remote sign-out until they unsubscribe", async () => {
  const auth = newClient();
  const heard = [];
  const stop = auth.subscribe(({ signedIn }) => heard.push(signedIn));
  const { email } = await signUp(auth);
  const other = newClient();
  await other.login({ email, password });
  await other.logoutEverywhere();
  expect(await auth.session()).toBeNull();
  stop();
  await auth.login({ email, password });
  expect(heard).toEqual([true, false]);
});

test("a rejected call throws a SplitkeyError that uses the caller's field name, and the session stays valid", async () => {
  const { auth, email } = await signUp();
  const wrong = await auth.changePassword({ currentPassword: "a guess", password }).catch((error) => error);
  expect(wrong).toBeInstanceOf(SplitkeyError);
  expect(wrong).toMatchObject({ code: "invalid_credentials", status: 401, field: "currentPassword" });
  const limited = await auth.login({ email, password }).catch((error) => error);
  expect(limited).toMatchObject({ code: "rate_limited", status: 429 });
  expect(limited.retryAfterSeconds).toBeGreaterThan(0);
  expect(await auth.session()).not.toBeNull();
});

test("no request contains a plaintext password, even one passed under another name", async () => {
  const { auth, email } = await signUp();
  const extra = { passwordAgain: password };
  await auth.register({ email, password, ...extra });
  await auth.login({ email, password, ...extra });
  await auth.changePassword({ currentPassword: password, password, ...extra });
  await auth.changeEmail({ email: `new.${email}`, currentPassword: password, ...extra });
  expect(JSON.stringify(auth.sent)).toContain("currentPasswordHash");
  expect(JSON.stringify(auth.sent)).not.toContain("trombone");
});

test("a long-running client picks up a new salt and cost, and needs the previous ones for only one sign-in", async () => {
  const { auth, email } = await signUp();
  onTestFinished(() => server.setVars({}));
  const previous = { salt: "example-salt", memoryKiB: 19456, iterations: 2 };
  const replaced = { PASSWORD_SALT: "a-replacement-salt", PASSWORD_ITERATIONS: "3" };
  await server.setVars({ ...replaced, PASSWORD_PREVIOUS: JSON.stringify(previous) });
  await auth.login({ email, password });
  await server.setVars(replaced);
  expect((await auth.login({ email, password })).user.email).toBe(email);
});
