import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { cleanUp, makeFolder, signUp, splitkey } from "../support/command.ts";
import { startServer, type TestServer } from "../support/server.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const REDIRECT_URI = "https://shop.example/back";
let server: TestServer;
let cwd: string;

beforeAll(async () => {
  const on = { OAUTH_ENABLED: "true", OAUTH_OPEN_CLIENTS: "true", API_KEYS_ENABLED: "true" };
  server = await startServer({ vars: { ADMIN_TOKEN, ...on } });
  cwd = makeFolder();
});
afterAll(() => Promise.all([server?.stop(), cleanUp()]));

const run = (line, input) => splitkey(line.split(" "), { cwd, input, env: { ADMIN_TOKEN, SPLITKEY_URL: server.url } });
const json = async (line) => JSON.parse((await run(`${line} --json`)).stdout);
const findClient = async (id) => (await json("clients list")).clients.find(({ clientId }) => clientId === id);
const post = (path, body) => fetch(`${server.url}/auth/api/oauth/${path}`, { method: "POST", body });

/** Whether the Worker accepts this client id and secret. */
async function canAuthenticate(client_id, client_secret) {
  return (await post("introspect", new URLSearchParams({ client_id, client_secret, token: "none" }))).ok;
}

test("a confidential client's secret is printed once, and stops working after a rotation", async () => {
  const uris = `--redirect-uri ${REDIRECT_URI} --redirect-uri ${REDIRECT_URI}2 --logout-uri https://shop.example/`;
  const { stdout } = await run(`clients add Shop --confidential --first-party ${uris}`);
  const [, id, secret] = /^Client id +(\S+)\nClient secret +(\S+)\n$/.exec(stdout);
  expect(await canAuthenticate(id, secret)).toBe(true);
  expect(await findClient(id)).toMatchObject({
    name: "Shop",
    confidential: true,
    firstParty: true,
    redirectUris: [REDIRECT_URI, `${REDIRECT_URI}2`],
    postLogoutRedirectUris: ["https://shop.example/"],
  });
  const table = (await run("clients list")).stdout;
  expect(table).toMatch(new RegExp(`${id} +Shop +operator +yes +yes +yes +${REDIRECT_URI} ${REDIRECT_URI}2`));
  expect(table).not.toContain(secret);

  const { clientSecret } = await json(`clients rotate ${id}`);
  expect(await canAuthenticate(id, secret)).toBe(false);
  expect(await canAuthenticate(id, clientSecret)).toBe(true);
});

test("a public client has no secret to print or to rotate", async () => {
  const { stdout, stderr } = await run("clients add Terminal");
  expect(stdout).toMatch(/^Client id +\S+\n$/);
  expect(stderr).toMatch(/device flow/);
  const rotation = await run(`clients rotate ${stdout.trim().split(" ").at(-1)}`);
  expect(rotation).toMatchObject({ code: 1, stderr: expect.stringContaining("has no secret") });
});

test("a client with --no-device-flow cannot start that flow", async () => {
  const start = async (more) => {
    const { clientId } = await json(`clients add Phone --redirect-uri com.example.app:/callback${more}`);
    const { error } = await (await post("device", new URLSearchParams({ client_id: clientId }))).json();
    return { deviceFlow: (await findClient(clientId)).deviceFlow, error };
  };
  expect(await start("")).toEqual({ deviceFlow: true, error: undefined });
  expect(await start(" --no-device-flow")).toEqual({ deviceFlow: false, error: "unauthorized_client" });
});

test("removing a client asks for confirmation, and continues until all its grants are revoked", async () => {
  const { clientId } = await json("clients add Popular");
  const { DB, AUTH_TOKENS } = await server.env();
  const insert = DB.prepare(`INSERT INTO signins
    (uid, token_id, handle, method, remember, device, created_at, last_used_at, expires_at, kind, client_id)
    VALUES (?1, ?2, ?1, 'password', 0, '', 0, 0, ?3, 'grant', ?4)`);
  const row = () => insert.bind(crypto.randomUUID(), `${AUTH_TOKENS.newUniqueId()}`, Date.now() + 3_600_000, clientId);
  await DB.batch(Array.from({ length: 201 }, row));
  const countGrants = () =>
    DB.prepare("SELECT count(*) AS n FROM signins WHERE client_id = ?").bind(clientId).first("n");

  expect(await run(`clients remove ${clientId}`, "n\n")).toMatchObject({ code: 1, stdout: "" });
  expect(await countGrants()).toBe(201);
  expect((await findClient(clientId)).removing).toBe(false);

  const { code, stderr } = await run(`clients remove ${clientId}`, "y\n");
  expect(code).toBe(0);
  expect(stderr.match(/more grants/g)).toHaveLength(1);
  expect(await countGrants()).toBe(0);
  expect(await findClient(clientId)).toBeUndefined();
});

test("a client whose id is a URL can be removed", async () => {
  const id = "https://tool.example/a%20b/client.json?v=1";
  const { clientId } = await json(`clients add Tool --redirect-uri ${REDIRECT_URI}`);
  const { DB } = await server.env();
  await DB.prepare("UPDATE oauth_clients SET id = ?, source = 'document' WHERE id = ?").bind(id, clientId).run();
  expect(await json(`clients remove ${id} --yes`)).toEqual({ success: true, clientId: id });
  expect(await findClient(id)).toBeUndefined();
});

test("control characters in a client's name are escaped", async () => {
  const { clientId } = await json("clients add Plain");
  const { DB } = await server.env();
  const rename = DB.prepare("UPDATE oauth_clients SET metadata = json_set(metadata, '$.name', ?) WHERE id = ?");
  await rename.bind("Eve\u001b[2J\u202e", clientId).run();
  expect((await run("clients list")).stdout).toContain("Eve\\u001b[2J\\u202e");
});

test("a rotated signing key stays published, unless it is withdrawn", async () => {
  const published = async () => (await (await fetch(`${server.url}/auth/api/oauth/jwks`)).json()).keys;
  const [first] = await published();
  expect((await run("signing-keys rotate")).stdout).toContain("7 days");
  const both = await published();
  expect(both).toEqual([expect.anything(), first]);

  expect(await json("signing-keys rotate --withdraw")).toEqual({ success: true });
  const last = await published();
  expect(last).toHaveLength(1);
  expect(both).not.toContainEqual(last[0]);
});

test("`users show` lists an API key, and `users logout` revokes it", async () => {
  const ann = await signUp(createClient, server.url, "ann@example.com");
  const { token } = await ann.createKey({ name: "Nightly", scopes: ["email"] });
  const verify = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ token }) };
  const isValid = async () => (await (await fetch(`${server.url}/auth/api/verify/token`, verify)).json()).valid;
  expect((await run("users show ann@example.com")).stdout).toMatch(/GRANTED.*\n.* key +Nightly .*email\n/);
  expect(await isValid()).toBe(true);
  await run("users logout ann@example.com");
  expect(await isValid()).toBe(false);
});

test.each([
  ["clients", 2, "Usage: splitkey clients"],
  ["clients add", 2, "needs the client's name"],
  ["clients remove --yes", 2, "needs the client's id"],
  ["clients list Shop", 2, "takes no argument"],
  ["clients rotate x --confidential", 2, "only for `clients add`"],
  ["clients add Phone --no-device-flow", 2, "give a --redirect-uri"],
  ["signing-keys", 2, "Usage: splitkey signing-keys"],
  ["clients add Shop --redirect-uri http://shop.example/back", 1, "redirectUris"],
  ["clients rotate nobody", 1, "no client with this id"],
  ["clients remove .. --yes", 1, "no client with this id"],
])("`%s` exits with code %i", async (line, code, message) => {
  expect(await run(line)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
});

test("with OAuth off, both commands name the setting", async () => {
  onTestFinished(() => server.setVars({}));
  await server.setVars({ OAUTH_ENABLED: "false", OAUTH_OPEN_CLIENTS: "false" });
  for (const line of ["clients list", "signing-keys rotate"]) {
    expect(await run(line)).toMatchObject({ code: 1, stderr: expect.stringContaining("OAUTH_ENABLED is off") });
  }
});
