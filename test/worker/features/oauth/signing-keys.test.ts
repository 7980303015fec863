import { env } from "cloudflare:workers";
import { createLocalJWKSet, jwtVerify } from "jose";
import { beforeEach, expect, test } from "vitest";
import { interceptObjects } from "../../support/calls.ts";
import { API, OAUTH_SETTINGS } from "../../support/oauth.ts";
import { ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);

// Without a stored key, the next signature has to generate one.
beforeEach(async () => {
  await query("DELETE FROM signing_keys");
});

/** Wraps real objects, and records the RSA modulus of each key that they generate. */
function recordGeneratedKeys(namespace) {
  const moduli = [];
  const binding = interceptObjects(namespace, async (method, run) => {
    const result = await run();
    if (method === "newRsaKey") moduli.push(JSON.parse(result).n);
    return result;
  });
  return { binding, moduli };
}

/** Gets a JWT from a Worker with these bindings, verifies it, and returns the moduli of the published keys. */
async function signAndVerify(bindings) {
  const ann = await signUp(site);
  const { jwt } = await ok(ann.copy(site.with(bindings)).post("/jwt", { audience: API }));
  const { keys } = await ok(site.browser().get("/oauth/jwks"));
  const { payload } = await jwtVerify(jwt, createLocalJWKSet({ keys }), { currentDate: new Date(Date.now()) });
  expect(payload.sub).toBe(ann.uid);
  return keys.map(({ n }) => n);
}

test("the OLD_PASSWORDS object generates the signing key when it is bound", async () => {
  const compute = recordGeneratedKeys(env.OLD_PASSWORDS);
  const authTokens = recordGeneratedKeys(env.AUTH_TOKENS);
  const published = await signAndVerify({ OLD_PASSWORDS: compute.binding, AUTH_TOKENS: authTokens.binding });
  expect(compute.moduli).toEqual(published);
  expect(authTokens.moduli).toEqual([]);
});

test("an AuthToken generates the signing key when OLD_PASSWORDS is not bound, as in a wrangler.toml of format 1", async () => {
  const authTokens = recordGeneratedKeys(env.AUTH_TOKENS);
  const published = await signAndVerify({ OLD_PASSWORDS: undefined, AUTH_TOKENS: authTokens.binding });
  expect(authTokens.moduli).toEqual(published);
});

test("an AuthToken generates the signing key when the OLD_PASSWORDS object lacks the method, as during a deploy", async () => {
  // A real Throttle object has no newRsaKey either, so the call fails as it would on the previous release.
  const calledMethods = [];
  const OLD_PASSWORDS = interceptObjects(env.THROTTLES, (method, run) => {
    calledMethods.push(method);
    return run();
  });
  const authTokens = recordGeneratedKeys(env.AUTH_TOKENS);
  const published = await signAndVerify({ OLD_PASSWORDS, AUTH_TOKENS: authTokens.binding });
  expect(calledMethods).toEqual(["newRsaKey"]);
  expect(authTokens.moduli).toEqual(published);
});
