import { expect, test } from "vitest";
import { createSettingsReader } from "../../../../src/worker/base/config/reader.ts";
import { readProviders } from "../../../../src/worker/methods/providers/settings.ts";

const issuer = "https://sso.example";
const clientId = "client";
const appleKey = `MIGH${"A".repeat(180)}`;

function read(table, secrets = {}) {
  const reader = createSettingsReader({ OPENID_PROVIDERS: table, ...secrets });
  return { providers: readProviders(reader), fixes: reader.problems.map((problem) => problem.fix) };
}

test.each(["google", "microsoft", "github", "facebook", "gitlab", "discord"])(
  "%s needs only a client id and a secret",
  (id) => {
    const { providers, fixes } = read({ [id]: { clientId } }, { [`OPENID_${id.toUpperCase()}_SECRET`]: "secret" });
    expect(fixes).toEqual([]);
    expect(providers.get(id)).toMatchObject({ id, clientId, secret: "secret", idTokenLogin: false });
    expect(providers.get(id).name.toLowerCase()).toBe(id);
  },
);

test("Google, a custom issuer and sign-in with an ID token need no secret", () => {
  const table = { google: { clientId }, acme: { issuer, clientId }, apple: { clientId, idTokenLogin: true } };
  const { providers, fixes } = read(table);
  expect(fixes).toEqual([]);
  expect([...providers.keys()]).toEqual(["google", "acme", "apple"]);
});

test("pasted values are accepted with stray quotes, spaces and line endings", () => {
  const table = { "acme-sso": { issuer, clientId: 12345, idTokenLogin: "true", audiences: " ios, android " } };
  const { providers, fixes } = read(` '${JSON.stringify(table)}'\r`, { OPENID_ACME_SSO_SECRET: ' "secret"\r\n' });
  expect(fixes).toEqual([]);
  expect(providers.get("acme-sso")).toMatchObject({
    clientId: "12345",
    secret: "secret",
    idTokenLogin: true,
    audiences: ["ios", "android"],
  });
});

test.each([` ${issuer}/ `, "https://SSO.example:443", `${issuer}/.well-known/openid-configuration`])(
  "the issuer can be written as %j",
  (typed) => expect(read({ acme: { issuer: typed, clientId } }).providers.get("acme").server).toBe(issuer),
);

test("a built-in provider keeps its rules with its own issuer, and loses trustEmail with another issuer", () => {
  const tenant = "https://login.microsoftonline.com/72f988bf-86f1-41af-91ab-2d7cd011db47";
  const { providers, fixes } = read({
    google: { clientId, issuer: "https://accounts.google.com/" },
    microsoft: { clientId, issuer: `${tenant}/v2.0`, idTokenLogin: true },
    gitlab: { clientId, issuer },
  });
  expect(fixes).toEqual([]);
  expect(providers.get("google").trustEmail).toBe(true);
  expect(providers.get("microsoft").server.token).toBe(`${tenant}/oauth2/v2.0/token`);
  expect(providers.get("gitlab")).toMatchObject({ name: "GitLab", server: issuer, trustEmail: false });
});

test.each([
  ["{google: 1}", /OPENID_PROVIDERS is not valid JSON/],
  [{ google: "client" }, /a table under its id/],
  [{ Google: { clientId } }, /"Google".*lower-case/],
  [{ google: {} }, /OPENID_PROVIDERS\.google\.clientId is not set/],
  [{ gogle: { clientId } }, /gogle\.issuer is not set.*google, microsoft/],
  [{ google: { client_id: "x" } }, /client_id is not an option\. Write clientId/],
  [{ google: { clientId, audience: "x" } }, /Write audiences/],
  [{ google: { clientId, tenant: "x" } }, /tenant is not an option of this provider, which takes clientId/],
  [{ google: { clientId, idTokenLogin: "maybe" } }, /idTokenLogin must be true or false/],
  [{ google: { clientId, audiences: ["ios"] } }, /Set idTokenLogin to true/],
  [{ github: { clientId } }, /npx splitkey secret OPENID_GITHUB_SECRET/],
  [{ github: { clientId, idTokenLogin: true } }, /GitHub is plain OAuth/],
  ['{"discord": {"clientId": 1234567890123456789}}', /clientId loses digits.*quotes/],
  [{ microsoft: { clientId, tenant: "contoso.example" } }, /Directory \(tenant\) ID/],
  [{ acme: { clientId, issuer: "http://sso.example" } }, /issuer must be a full https:\/\/ URL/],
  [{ acme: { clientId, issuer: `${issuer}?tenant=1` } }, /no \? or # part/],
  [{ acme: { clientId, issuer, responseMode: "fragment" } }, /must be "query" or "form_post"/],
])("%j gets a message that names the fix", (table, fix) => {
  expect(read(table).fixes.join("\n")).toMatch(fix);
});

test("with an Apple private key, a missing team id and key id are reported together", () => {
  const { fixes } = read({ apple: { clientId } }, { OPENID_APPLE_SECRET: appleKey });
  expect(fixes).toEqual([expect.stringContaining("apple.teamId"), expect.stringContaining("apple.keyId")]);
});

test("a secret in the wrong place or of the wrong form is named but not quoted", () => {
  const table = { google: { clientId, clientSecret: "hunter2" }, apple: { clientId } };
  const { fixes } = read(table, { OPENID_APPLE_SECRET: "hunter2" });
  expect(fixes).toEqual([expect.stringContaining("OPENID_GOOGLE_SECRET"), expect.stringContaining(".p8")]);
  expect(fixes.join()).not.toContain("hunter2");
});
