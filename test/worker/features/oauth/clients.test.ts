import { describe, expect, test, vi } from "vitest";
import worker from "../../../../src/index.ts";
import { METADATA_PATHS } from "../../../../src/protocol/oauth.ts";
import { interceptCalls, interceptObjects } from "../../support/calls.ts";
import { DAY, HOUR, passTime } from "../../support/clock.ts";
import {
  API,
  actAs,
  addClient,
  encode,
  fragmentOf,
  OAUTH_SETTINGS,
  REDIRECT_URI,
  registerClient,
  verifyToken,
} from "../../support/oauth.ts";
import { ok, signUp, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);
const register = (body, browser = site.browser()) =>
  browser.post("/oauth/register", { redirect_uris: [REDIRECT_URI], ...body });
const isStored = async ({ id }) => (await query("SELECT 1 FROM oauth_clients WHERE id = ?", id)).length === 1;

test("the server metadata is at all three well-known paths, and lists registration only while it is enabled", async () => {
  const read = async (at, path, method) => worker.fetch(new Request(at.url + path, { method }), at.env);
  const [first, ...others] = await Promise.all(METADATA_PATHS.map(async (path) => (await read(site, path)).json()));
  expect(first).toMatchObject({ issuer: "https://example.com/auth", client_id_metadata_document_supported: true });
  expect(others).toMatchObject([first, first]);
  const closed = site.with({ OAUTH_OPEN_CLIENTS: "false" });
  expect(await (await read(closed, METADATA_PATHS[0])).json()).not.toHaveProperty("registration_endpoint");
  expect((await register({}, closed.browser())).status).toBe(404);
  expect((await read(openSite(), METADATA_PATHS[2])).status).toBe(404);
  for (const url of [first.token_endpoint, first.userinfo_endpoint, site.url + METADATA_PATHS[2]]) {
    const { headers } = await read(site, new URL(url).pathname, "OPTIONS");
    expect(headers.get("Access-Control-Allow-Origin")).toBe("*");
    expect(headers.get("Access-Control-Allow-Headers")).toBe("Authorization, *");
    expect(headers.get("Access-Control-Allow-Credentials")).toBe(null);
  }
});

describe("a client that the operator added", () => {
  test("is listed without its secret, and rotating the secret disables the old one but keeps the grants", async () => {
    const client = await addClient(site, { confidential: true, redirectUris: [` ${REDIRECT_URI}\n`] });
    const tokens = await client.tokens(await signUp(site));
    const { clients } = await ok(site.operator().get("/admin/clients"));
    expect(clients).toEqual([
      expect.objectContaining({ clientId: client.id, confidential: true, redirectUris: [REDIRECT_URI] }),
    ]);
    const rotated = actAs(site, await ok(site.operator().post(`/admin/clients/${client.id}/rotate`)));
    expect((await client.refresh(tokens)).status).toBe(401);
    expect((await rotated.refresh(tokens)).status).toBe(200);
  });

  test("loses its grants when it is removed, and the removal succeeds only after the last batch", async () => {
    vi.spyOn(console, "error").mockReturnValue();
    const ann = await signUp(site);
    const client = await addClient(site);
    const tokens = await client.tokens(ann);
    const other = await (await addClient(site)).tokens(ann);
    await query(
      `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 250)
       INSERT INTO signins (uid, token_id, handle, method, remember, device, created_at, last_used_at, expires_at, kind, client_id)
       SELECT '0' || i, printf('%064x', i), i, 'grant', 1, '', 0, 0, 9e15, 'grant', ? FROM n`,
      client.id,
    );
    const objects = interceptObjects(site.env.AUTH_TOKENS, (_, run) => run());
    const isFiller = (id) => typeof id === "string" && id.startsWith("00000000");
    const AUTH_TOKENS = {
      idFromString: (id) => (isFiller(id) ? id : objects.idFromString(id)),
      get: (id) => (isFiller(id) ? { dropLease: async () => true, destroy: async () => {} } : objects.get(id)),
    };
    const remove = () => site.with({ AUTH_TOKENS }).operator().delete(`/admin/clients/${client.id}`);
    const shown = async () =>
      (await ok(site.operator().get("/admin/clients"))).clients.find(({ clientId }) => clientId === client.id);
    expect((await remove()).json.error.reason).toBe("moreToEnd");
    expect((await shown()).removing).toBe(true);
    expect((await client.refresh(tokens)).status).toBe(401);
    await ok(remove());
    expect(await verifyToken(site, tokens)).toBe("notfound");
    expect(await verifyToken(site, other)).toBe("valid");
    expect(await shown()).toBe(undefined);
  });

  test("gets no grant if it is removed while a user consents", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    const remove = () => ok(site.operator().delete(`/admin/clients/${client.id}`));
    const racingWorker = interceptCalls(site, (what, run) => (what === "create" ? remove().then(() => run()) : run()));
    expect(
      (await ann.copy(racingWorker).post("/oauth/consent", { request: await client.request(), allow: true })).status,
    ).toBe(409);
  });
});

describe("a self-registered client", () => {
  test.each([
    [
      {},
      {
        token_endpoint_auth_method: "client_secret_basic",
        client_secret: expect.any(String),
        client_name: "app.example",
      },
    ],
    [
      {
        token_endpoint_auth_method: "private_key_jwt",
        token_endpoint_auth_methods_supported: ["private_key_jwt", "none"],
      },
      { token_endpoint_auth_method: "none" },
    ],
    [
      { grant_types: ["authorization_code", "implicit"], scope: "admin", x: 1 },
      { grant_types: ["authorization_code", "refresh_token"] },
    ],
    [
      { application_type: "web", redirect_uris: ["editor://vendor.app/callback"], client_name: " A\u202e\nB " },
      { client_name: "A B" },
    ],
    [{ token_endpoint_auth_method: "private_key_jwt" }, { error: "invalid_client_metadata" }],
    [{ client_name: 7 }, { error: "invalid_client_metadata" }],
    [{ redirect_uris: [] }, { error: "invalid_redirect_uri" }],
    [{ redirect_uris: times(21, () => REDIRECT_URI) }, { error: "invalid_redirect_uri" }],
  ])("with %j gets %j", async (body, expected) => {
    const { status, json } = await register(body);
    expect(status).toBe(expected.error ? 400 : 201);
    expect(json).toMatchObject(expected);
  });

  test("is unverified and never first-party, is named by its host in emails, and needs OAUTH_OPEN_CLIENTS", async () => {
    const ann = await signUp(site);
    const client = await registerClient(site, { client_name: "Visit evil.example", firstParty: true });
    expect(await ok(ann.post("/oauth/request", { request: await client.request() }))).toMatchObject({
      step: "ask",
      client: { verified: false },
    });
    const tokens = await client.tokens(ann);
    expect((await site.mailsTo(ann.email)).at(-1).text).toContain("“app.example”");
    expect((await client.at(site.with({ OAUTH_OPEN_CLIENTS: "" })).refresh(tokens)).status).toBe(401);
  });

  test("is limited to 60 registrations an hour for each IP address", async () => {
    const browser = site.browser();
    const replies = await Promise.all(times(61, () => register({}, browser)));
    expect(replies.filter(({ status }) => status !== 201).map(({ status, json }) => [status, json.error])).toEqual([
      [429, "temporarily_unavailable"],
    ]);
  });

  test("is deleted after a week, unless a user has approved it", async () => {
    const clients = [await registerClient(site), await registerClient(site), await addClient(site)];
    await clients[1].tokens(await signUp(site));
    for (const [days, left] of [
      [6, [true, true, true]],
      [2, [false, true, true]],
      [400, [false, false, true]],
    ]) {
      passTime(days * DAY);
      await site.runSchedule();
      expect(await Promise.all(clients.map(isStored))).toEqual(left);
    }
  });
});

describe("a client with a metadata document", () => {
  let count = 0;
  function serveDocument(changes = {}, respond = (json) => Response.json(json)) {
    const clientId = `https://tool.example/${count++}.json`;
    const document = { client_id: clientId, client_name: "Tool", redirect_uris: [REDIRECT_URI], ...changes };
    fetch.mockImplementation(async () => respond(document));
    return actAs(site, { clientId });
  }

  test("is a public client, has its document fetched once an hour, and stays blocked after removal", async () => {
    const methods = {
      token_endpoint_auth_method: "private_key_jwt",
      token_endpoint_auth_methods_supported: ["none", "private_key_jwt"],
    };
    const ann = await signUp(site);
    const client = serveDocument(methods);
    const { client: shown } = await ok(ann.post("/oauth/request", { request: await client.request() }));
    expect(shown).toEqual({ id: client.id, name: "Tool", verified: false, documentHost: "tool.example" });
    const tokens = await client.tokens(ann);
    expect(fetch.mock.calls).toEqual([
      [client.id, expect.objectContaining({ redirect: "manual", signal: expect.anything() })],
    ]);
    await ok(ann.delete(`/apps/${encodeURIComponent(client.id)}`));
    expect(await verifyToken(site, tokens)).toBe("notfound");
    passTime(HOUR);
    await client.request();
    await ok(site.operator().delete(`/admin/clients/${encodeURIComponent(client.id)}`));
    passTime(30 * DAY);
    await site.runSchedule();
    expect(fragmentOf(await client.authorize()).error).toBe("invalid_client");
    expect(fetch.mock.calls.length).toBe(2);
  });

  test.each([
    ["has a different client_id", { client_id: "https://tool.example/other.json" }],
    ["asks for a client secret", { token_endpoint_auth_method: "client_secret_basic" }],
    ["is too large", { padding: "x".repeat(17_000) }],
    ["redirects", {}, (json) => Response.json(json, { status: 302, headers: { Location: REDIRECT_URI } })],
    ["is not JSON", {}, () => new Response("<html>")],
    ["cannot be fetched", {}, () => Promise.reject(new Error("Timed out."))],
  ])("is rejected on the consent page if the document %s", async (_, changes, respond) => {
    expect(fragmentOf(await serveDocument(changes, respond).authorize()).error).toMatch(/^invalid_client/);
  });

  test("is never fetched over plain HTTP, or from an IP address, a local name or a URL that is not normalised", async () => {
    const hosts = [
      "192.0.2.1",
      "[2001:db8::1]",
      "3221225985",
      "localhost",
      "a.localhost",
      "printer.local",
      "intranet",
      "tool.example:8443",
      "a@tool.example",
      "tool.example.",
    ];
    const ids = [
      ...hosts.map((host) => `https://${host}/c.json`),
      "http://tool.example/c.json",
      "https://tool.example/",
      "https://tool.example/a/../c.json",
      "https://tool.example/c#x",
      API,
    ];
    for (const clientId of ids)
      expect(fragmentOf(await actAs(site, { clientId }).authorize()).error, clientId).toBe("invalid_client");
    await serveDocument()
      .at(site.with({ OAUTH_OPEN_CLIENTS: "" }))
      .authorize();
    expect(fetch).not.toHaveBeenCalled();
  });
});

describe("RP-initiated logout", () => {
  const BYE = "https://app.example/bye";
  async function logoutReturnPath(parameters) {
    const url = new URL((await site.browser().get(`/oauth/logout?${encode(parameters)}`)).headers.get("Location"));
    expect(url.origin + url.pathname).toBe("https://example.com/auth/sign-out");
    return url.searchParams.get("next")?.replace("https://example.com/auth/api", "");
  }
  const follow = async (next) => (await site.browser().get(next)).headers.get("Location");

  test("redirects to a confirmation page, and returns only to a registered URI of the operator's client in the hint", async () => {
    const ann = await signUp(site);
    const client = await addClient(site, { postLogoutRedirectUris: [BYE] });
    const other = await registerClient(site);
    const { id_token } = await client.tokens(ann, { scope: "openid" });
    passTime(HOUR);
    const good = { id_token_hint: id_token, post_logout_redirect_uri: BYE, state: "s" };
    expect(await follow(await logoutReturnPath(good))).toBe(`${BYE}?state=s`);
    expect(await ann.check()).toBe("200");
    const wrong = [
      { post_logout_redirect_uri: `${BYE}/` },
      { post_logout_redirect_uri: REDIRECT_URI },
      { id_token_hint: id_token.slice(0, -9) },
      { id_token_hint: undefined },
      { client_id: other.id },
      { id_token_hint: undefined, client_id: other.id, post_logout_redirect_uri: REDIRECT_URI },
    ];
    for (const changes of wrong) expect(await logoutReturnPath({ ...good, ...changes })).toBeUndefined();
    expect(await follow(`/oauth/logout/return?${encode({ client_id: client.id, uri: "https://evil.example/" })}`)).toBe(
      "https://example.com/auth/login",
    );
  });
});
