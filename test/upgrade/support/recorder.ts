/** What the stories use to act on a release: its own clients, the mailbox, the clock and simulated outages. */
import assert from "node:assert/strict";
import { readReply } from "./exchanges.ts";

export const PASSWORD = "plum trombone harbour 41";

export function createRecorder({ deployment, services, responses, client, settings, startTime }) {
  const storages = new Map();
  let exchanges = [];
  let now = startTime;
  let networks = 0;

  /** Returns a `fetch` with an IP address of its own, so that clients do not share rate limits. */
  function recordingFetch(extraHeaders) {
    networks += 1;
    const ip = `198.18.${networks >> 8}.${networks & 255}`;
    return async (url, { method = "GET", body, ...init }) => {
      const path = url.slice(settings.PUBLIC_URL.length);
      const headers = { ...Object.fromEntries(init.headers), ...extraHeaders, "cf-connecting-ip": ip };
      const response = await deployment.fetch(path, { method, headers, body: body?.toString() });
      const content =
        body instanceof URLSearchParams ? { form: Object.fromEntries(body) } : { body: body && JSON.parse(body) };
      if (!path.endsWith("/config")) {
        const reply = await readReply(response.clone(), deployment);
        exchanges.push({ request: { method, path, headers, ...content }, reply });
      }
      return response;
    };
  }

  function newClient(create, copyOf, extraHeaders) {
    const values = new Map(storages.get(copyOf));
    const storage = {
      getItem: (name) => values.get(name) ?? null,
      setItem: (name, value) => values.set(name, value),
      removeItem: (name) => values.delete(name),
    };
    const created = create({ baseUrl: settings.PUBLIC_URL, storage, fetch: recordingFetch(extraHeaders) });
    storages.set(created, values);
    return created;
  }

  /** Returns the release's client. Given another client, the new one starts with the same cookie and key. */
  const browser = (copyOf) => newClient(client.createClient, copyOf);
  const bearer = (token) => ({ Authorization: `Bearer ${token}` });

  /** Calls a route that the client has no method for, and returns the JSON reply. */
  async function post(path, body, { auth = browser(), headers } = {}) {
    const isForm = body instanceof URLSearchParams;
    const response = await auth.fetch(`/auth/api${path}`, {
      method: "POST",
      headers: { "Content-Type": isForm ? "application/x-www-form-urlencoded" : "application/json", ...headers },
      body: isForm ? body : JSON.stringify(body),
    });
    return JSON.parse((await response.text()) || "{}");
  }

  async function readMail(mail) {
    await deployment.waitForJobs();
    const reply = services.readMail(mail);
    exchanges.push({ request: { mail }, reply });
    return reply;
  }

  const linkTo = async (to, page) => (await readMail({ to, page })).link;

  async function check(path, body, reason) {
    const result = await post(path, body, { headers: bearer(settings.SERVICE_TOKEN) });
    assert.equal(result.reason, reason);
    return result;
  }

  return {
    browser,
    post,
    readMail,
    linkTo,
    /** The JSON that the fake external services return, by URL. */
    responses,
    newAttempt: client.newAttempt,
    now: () => now,
    storageOf: (auth) => Object.fromEntries(storages.get(auth)),

    /** Returns the admin client. It uses the session of the client `operator` if given, and otherwise ADMIN_TOKEN. */
    admin: (operator) => newClient(client.createAdminClient, operator, operator ? {} : bearer(settings.ADMIN_TOKEN)),

    /** Registers and verifies a user, and returns the user with a signed-in client as `auth`. */
    async signUp(fields, mailbox = fields.email) {
      const person = { password: PASSWORD, ...fields };
      const auth = browser();
      await auth.register(person);
      const { user } = await auth.verifyEmail({ ...person, link: await linkTo(mailbox, "verify"), remember: true });
      return { ...person, auth, uid: user.uid };
    },

    async signIn({ email, password }) {
      const auth = browser();
      await auth.login({ email, password });
      return auth;
    },

    /** Checks a client's session as a backend does, and asserts the `reason`, which is empty for a valid session. */
    checkSession(auth, requirement = {}, reason = "") {
      const cookie = storages.get(auth).get("splitkey.cookies");
      return check("/verify/session", { cookie, key: auth.key(), ...requirement }, reason);
    },

    /** The same for an access token or an API key. */
    checkToken: (token, requirement = {}, reason = "") => check("/verify/token", { token, ...requirement }, reason),

    async advanceClock(seconds) {
      now += seconds * 1000;
      await deployment.setState({ now });
    },

    /** Runs `action` under the `Conditions` in control.ts. */
    async during(conditions, action) {
      await deployment.waitForJobs();
      await deployment.setState({ conditions });
      return action().finally(() => deployment.setState({ conditions: {} }));
    },

    /** Returns the exchanges since the last call. */
    takeExchanges() {
      const taken = exchanges;
      exchanges = [];
      return taken;
    },
  };
}

/** Asserts that a client's call fails with this error code. */
export const rejects = (call, code) => assert.rejects(call, { code });

/** Asserts that a client has no valid session. */
export const assertSignedOut = async (auth) => assert.equal(await auth.session(), null);
