import { createRemoteJWKSet, jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { createLazyClient } from "../../../src/browser/client/lazy.ts";
import { API, addClient, checkToken, OAUTH_VARS, queryParams, registerClient } from "../support/oauth.ts";
import { useSite } from "../support/site.ts";

describe("the client's methods for apps, devices and API keys", () => {
  const site = useSite(OAUTH_VARS);

  test("a consent request can be inspected repeatedly but answered only once, and removing the app revokes its token", async () => {
    const [{ auth }, app] = await Promise.all([site.newUser(), registerClient(site)]);
    const request = await app.request();
    expect((await site.client().inspectConsent(request)).step).toBe("sign-in");
    expect(await auth.inspectConsent(request)).toMatchObject({
      step: "ask",
      destination: "app.example",
      resources: [API],
      client: { name: "Editor", verified: false },
    });
    const { access_token } = await app.redeem(queryParams(await auth.answerConsent({ request, allow: true })));
    await expect(auth.answerConsent({ request, allow: true })).rejects.toMatchObject({ code: "invalid_link" });

    expect(await auth.apps()).toMatchObject([{ id: app.id, scopes: ["openid", "email", "notes:read"] }]);
    expect((await checkToken(site, access_token)).valid).toBe(true);
    await auth.removeApp(app.id);
    expect(await auth.apps()).toEqual([]);
    expect((await checkToken(site, access_token)).valid).toBe(false);
  });

  test("each device gets the answer given for its code, and a wrong code is reported on the userCode field", async () => {
    const [{ auth }, app] = await Promise.all([site.newUser(), addClient(site)]);
    const [allowed, denied] = [await app.startDevice(), await app.startDevice()];
    expect((await auth.inspectDevice(allowed.user_code)).client).toMatchObject({ name: "Notes", verified: true });
    await auth.answerDevice({ userCode: allowed.user_code, allow: true });
    await auth.answerDevice({ userCode: denied.user_code, allow: false });
    expect((await app.poll(allowed)).token_type).toBe("Bearer");
    expect((await app.poll(denied)).error).toBe("access_denied");
    await expect(auth.inspectDevice("AAAA-AAAA")).rejects.toMatchObject({ code: "invalid_request", field: "userCode" });
  });

  test("an API key is listed without its token, and is revoked when it is removed", async () => {
    const { auth } = await site.newUser();
    const { id, token } = await auth.createKey({ name: "CI", scopes: ["notes:read"], expiresInDays: 7 });
    const [listed] = await auth.keys();
    expect(listed).toMatchObject({ id, name: "CI", scopes: ["notes:read"] });
    expect((Date.parse(listed.expiresAt) - Date.parse(listed.createdAt)) / 86_400_000).toBeCloseTo(7);
    expect(JSON.stringify(listed)).not.toContain(token);
    expect((await checkToken(site, token)).valid).toBe(true);
    expect((await auth.verifyToken({ token, scopes: ["notes:write"] })).reason).toBe("insufficient_scope");
    await auth.removeKey(id);
    expect(await auth.keys()).toEqual([]);
    expect((await checkToken(site, token)).valid).toBe(false);
    await expect(auth.removeKey(id)).rejects.toMatchObject({ code: "not_found" });
  });

  test("the lazy client loads these methods on demand, and its JWT verifies against the published keys", async () => {
    const { email, password } = await site.newUser();
    const auth = createLazyClient({ baseUrl: site.server.url });
    const { user } = await auth.login({ email, password });
    const keys = createRemoteJWKSet(new URL(`${site.server.url}/auth/api/oauth/jwks`));
    const { payload } = await jwtVerify(await auth.jwt({ audience: API }), keys, { audience: API });
    expect(payload.sub).toBe(user.uid);
    await expect(auth.jwt({ audience: "https://other.example" })).rejects.toMatchObject({ field: "audience" });
  });
});
