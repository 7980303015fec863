import { base64url, decodeJwt, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, test } from "vitest";
import { MINUTE, passTime } from "../../support/clock.ts";
import { enrolTotp, ok, signUp, tally, times } from "../../support/people.ts";
import { everythingStored } from "../../support/storage.ts";
import { openBuiltIn, TENANT } from "./built-in-mocks.ts";
import { runUntilCallback, signInThrough } from "./login-steps.ts";
import { newKey } from "./mock-provider.ts";
import { newClaims, openAcme, watchLog } from "./setup.ts";

const REJECTED = "401 invalid_credentials";
const now = () => Math.floor(Date.now() / 1000);
const login = (site, idtoken, more = {}) => site.browser().post("/login/acme", { idtoken, ...more });
const withChanges = (changes, header) => (acme, claims) => acme.idToken({ ...claims, ...changes }, header);
const withTimeOffset = (claim, seconds) => (acme, claims) => acme.idToken({ ...claims, [claim]: now() + seconds });
const payload = async (acme, claims) => decodeJwt(await acme.idToken(claims));

const signedWithUnknownKey = async (acme, claims) => acme.idToken(claims, { key: await newKey("first", "RS256") });
const unsigned = async (acme, claims) => new UnsecuredJWT(await payload(acme, claims)).encode();
async function signedWithSecret(acme, claims) {
  const token = new SignJWT(await payload(acme, claims)).setProtectedHeader({ alg: "HS256", kid: "first" });
  return token.sign(new TextEncoder().encode("acme-client-secret"));
}

describe("ID token validation, both in a provider login and in sign-in with an ID token", () => {
  test.each([
    ["another issuer", withChanges({ iss: "https://other.example" }), "wrong issuer"],
    ["its issuer without https://", (acme, claims) => acme.idToken({ ...claims, iss: acme.issuer.slice(8) }), "issuer"],
    ["Google's short issuer", withChanges({ iss: "accounts.google.com" }), "wrong issuer"],
    ["another audience", withChanges({ aud: "other" }), "another audience"],
    ["no audience", withChanges({ aud: undefined }), "another audience"],
    ["a second audience and no azp", withChanges({ aud: ["acme-client", "other"] }), "further audiences"],
    ["another client as azp", withChanges({ azp: "other" }), "another client"],
    ["another nonce", withChanges({ nonce: "other" }), "wrong nonce"],
    ["no nonce", withChanges({ nonce: undefined }), "wrong nonce"],
    ["a signature by an unknown key", signedWithUnknownKey, "signature"],
    ["alg none", unsigned, 'alg is "none"'],
    ["the client secret as its key", signedWithSecret, 'alg is "HS256"'],
    ["an exp over a minute ago", withTimeOffset("exp", -61), "has expired"],
    ["no exp", withChanges({ exp: undefined }), "no exp"],
    ["no iat", withChanges({ iat: undefined }), "no iat"],
    ["an iat in the future", withTimeOffset("iat", 600), "not valid yet"],
    ["an nbf in the future", withTimeOffset("nbf", 600), "not valid yet"],
    ["no sub", withChanges({ sub: undefined }), "no usable subject"],
    ["a number as sub", withChanges({ sub: 7 }), "no usable subject"],
    ["the type of an access token", withChanges({}, { typ: "at+jwt" }), "another kind"],
    ["the events of a logout token", withChanges({ events: {} }), "another kind"],
    ["no JWT in it", () => "a.b.c", "not a JWT"],
  ])("an ID token with %s is rejected, and the log says why", async (_, make, cause) => {
    const log = watchLog();
    const { acme, site, browser } = await openAcme({ idTokenLogin: true });
    const sign = (claims) => make(acme, claims);
    expect(await runUntilCallback(browser, acme, newClaims(), {}, { sign })).toEqual({ error: "provider_refused" });
    const idtoken = await sign(newClaims({ nonce: "n" }));
    const reply = await login(site, idtoken, { nonce: "n" });
    expect(reply.outcome).toBe(REJECTED);
    expect(reply.json.success).toBe(false);
    expect(reply.headers.get("Set-Cookie")).toBeNull();
    expect(log().split("\n")).toEqual(times(2, () => expect.stringMatching(`acme: .*${cause}`)));
    for (const token of [idtoken, ...acme.issued]) expect(log()).not.toContain(token);
  });

  test.each([
    ["no kid, among several keys", withChanges({}, { kid: undefined })],
    ["a second audience and our client as azp", withChanges({ aud: ["other", "acme-client"], azp: "acme-client" })],
    ["an iat from a clock that is half a minute ahead", withTimeOffset("iat", 30)],
  ])("an ID token with %s is accepted", async (_, make) => {
    const { acme, site, browser } = await openAcme({ idTokenLogin: true });
    const published = [{ kty: "RSA", n: "broken" }, (await newKey()).jwk, acme.keys[0].jwk];
    acme.routes[acme.urls.jwks] = () => Response.json({ keys: published });
    const sign = (claims) => make(acme, claims);
    expect((await signInThrough(browser, acme, newClaims(), {}, { sign })).outcome).toBe("200");
    expect((await login(site, await sign(newClaims()))).outcome).toBe("200");
  });

  test.each(["PS256", "ES384", "EdDSA"])("an ID token signed with %s is accepted", async (alg) => {
    const { acme, browser } = await openAcme();
    acme.keys = [await newKey("key", alg)];
    expect((await signInThrough(browser, acme, newClaims())).outcome).toBe("200");
  });
});

test.each([
  [true, true],
  ["true", true],
  [false, false],
  ["false", false],
  ["TRUE", false],
  [1, false],
  [["true"], false],
  [undefined, false],
])("an email_verified claim of %j gives emailVerified: %s", async (email_verified, verified) => {
  const { acme, browser } = await openAcme();
  expect((await ok(signInThrough(browser, acme, newClaims({ email_verified })))).user.emailVerified).toBe(verified);
});

describe("signing in with an ID token", () => {
  test("starts a session for the same user as a provider login, and does not store the token", async () => {
    const { acme, site, browser } = await openAcme({ idTokenLogin: true });
    const person = newClaims();
    const idtoken = await acme.idToken(person);
    const { user, session } = await ok(browser.post("/login/acme", { idtoken, remember: true }));
    expect(await browser.check()).toBe("200");
    expect(session).toMatchObject({ method: "openid:acme", remember: true });
    expect((await ok(signInThrough(site.browser(), acme, person))).user.uid).toBe(user.uid);
    expect(await everythingStored()).not.toContain(idtoken.split(".")[1]);
  });

  test("answers 404 unless the provider has idTokenLogin", async () => {
    const { acme, site } = await openAcme();
    expect((await login(site, await acme.idToken(newClaims()))).outcome).toBe("404 not_found");
  });

  test("works only once, even with ten concurrent requests", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    const idtoken = await acme.idToken(newClaims());
    expect(await tally(times(10, () => login(site, idtoken)))).toEqual({ 200: 1, [REJECTED]: 9 });
    passTime(4 * MINUTE);
    expect((await login(site, ` ${idtoken}\n`)).outcome).toBe(REJECTED);
  });

  test("rejects a used token that has a different valid signature", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    acme.keys = [await newKey("key", "ES256")];
    const idtoken = await acme.idToken(newClaims());
    const signed = idtoken.slice(0, idtoken.lastIndexOf("."));
    const bytes = new TextEncoder().encode(signed);
    const signature = await crypto.subtle.sign({ name: "ECDSA", hash: "SHA-256" }, acme.keys[0].privateKey, bytes);
    const resigned = `${signed}.${base64url.encode(new Uint8Array(signature))}`;
    expect((await login(site, resigned)).outcome).toBe("200");
    expect((await login(site, idtoken)).outcome).toBe(REJECTED);
  });

  test("works for five minutes after iat", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    const [early, late] = [await acme.idToken(newClaims()), await acme.idToken(newClaims())];
    passTime(4.5 * MINUTE);
    expect((await login(site, early)).outcome).toBe("200");
    passTime(0.5 * MINUTE + 1);
    expect((await login(site, late)).outcome).toBe(REJECTED);
  });

  test("works for just as long with Microsoft, which backdates iat by five minutes", async () => {
    const { provider, browser } = await openBuiltIn("microsoft", { idTokenLogin: true });
    const backdated = () => provider.idToken(newClaims({ tid: TENANT, iat: now() - 5 * MINUTE }));
    const [early, late] = [await backdated(), await backdated()];
    passTime(4.5 * MINUTE);
    expect((await browser.post("/login/microsoft", { idtoken: early })).status).toBe(200);
    passTime(0.5 * MINUTE + 1);
    expect((await browser.post("/login/microsoft", { idtoken: late })).status).toBe(401);
  });

  test("accepts the configured audiences, which a provider login does not", async () => {
    const { acme, site, browser } = await openAcme({ idTokenLogin: true, audiences: ["ios", "android"] });
    const outcome = async (claims) => (await login(site, await acme.idToken(newClaims(claims)))).outcome;
    expect(await outcome({ aud: "ios" })).toBe("200");
    expect(await outcome({ azp: "android" })).toBe("200");
    expect(await outcome({ aud: "watch" })).toBe(REJECTED);
    expect(await runUntilCallback(browser, acme, newClaims({ aud: "ios" }))).toEqual({ error: "provider_refused" });
  });

  test("compares the nonce if one is sent, and a wrong nonce does not consume the token", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    const idtoken = await acme.idToken(newClaims({ nonce: "right" }));
    expect((await login(site, idtoken, { nonce: "" })).outcome).toBe(REJECTED);
    expect((await login(site, idtoken, { nonce: "right" })).outcome).toBe("200");
    expect((await login(site, await acme.idToken(newClaims({ nonce: "a library's own" })))).outcome).toBe("200");
  });

  test("answers 503 while the provider's keys are unavailable, and does not consume the token", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    const [idtoken, keys] = [await acme.idToken(newClaims()), acme.routes[acme.urls.jwks]];
    acme.routes[acme.urls.jwks] = () => new Response(null, { status: 502 });
    const reply = await login(site, idtoken);
    expect(reply.outcome).toBe("503 provider_unavailable");
    expect(reply.headers.has("Retry-After")).toBe(true);
    acme.routes[acme.urls.jwks] = keys;
    expect((await login(site, idtoken)).outcome).toBe("200");
  });

  test("still asks for the second factor", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    const ann = await signUp(site);
    await enrolTotp(ann);
    const idtoken = await acme.idToken(newClaims({ email: ann.email }));
    expect((await login(site, idtoken)).outcome).toBe("401 second_factor_required");
  });
});

test("an ID token that expired less than a minute ago is accepted in both flows, and still only once", async () => {
  const { acme, site, browser } = await openAcme({ idTokenLogin: true });
  const sign = (claims) => withTimeOffset("exp", -45)(acme, claims);
  expect(await runUntilCallback(browser, acme, newClaims(), {}, { sign })).toHaveProperty("key");
  const idtoken = await sign(newClaims());
  expect((await login(site, idtoken)).outcome).toBe("200");
  expect((await login(site, idtoken)).outcome).toBe(REJECTED);
});
