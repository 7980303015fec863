import { TOTP } from "otpauth";
import { expect, test, vi } from "vitest";
import { runUntilCallback, signInThrough, startLogin } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { MINUTE, passTime } from "../support/clock.ts";
import { newAddress, ok, signInAgain, signUp, tryLogin } from "../support/people.ts";
import { openSite } from "../support/site.ts";

test("with FRESH_TO_END_SESSIONS, revoking other sessions requires a recent sign-in", async () => {
  const ann = await signUp(openSite({ FRESH_TO_END_SESSIONS: "true" }));
  const other = await signInAgain(ann);
  passTime(10 * MINUTE + 1);
  for (const reply of [await ann.delete(`/sessions/${other.handle}`), await ann.post("/logout/everywhere")]) {
    expect(reply.outcome).toBe("403 fresh_login_required");
  }
  await ok(other.delete(`/sessions/${other.handle}`));
  await ok((await signInAgain(ann)).post("/logout/everywhere"));
  expect(await ann.check()).toBe("401 unauthenticated");
});

test("with TOTP_DRIFT_STEPS=0, a code lasts only its own 30 seconds", async () => {
  const ann = await signUp(openSite({ TOTP_DRIFT_STEPS: "0" }));
  const app = new TOTP(await ok(ann.post("/totp/setup")));
  passTime(31 - ((Date.now() / 1000) % 30));
  const enable = async (browser, step) =>
    (await browser.post("/totp/enable", { code: app.generate({ timestamp: Date.now() + step * 30_000 }) })).status;
  expect(await enable(ann, -1)).toBe(400);
  expect(await enable(ann, 1)).toBe(400);
  expect(await enable(ann, 0)).toBe(200);
  const { challenge } = (await tryLogin(ann.site, ann.email)).json;
  const early = { ...challenge, code: app.generate({ timestamp: Date.now() + 30_000 }) };
  expect((await ann.post("/second-factor", early)).outcome).toBe("401 invalid_credentials");
});

test("with maxAgeSeconds, a provider is asked for a recent sign-in, and must show one", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true, maxAgeSeconds: 300 } });
  const browser = openSite(acme.variables).browser();
  const [claims, now] = [{ sub: "7", email: newAddress(), email_verified: true }, Math.floor(Date.now() / 1000)];
  expect((await startLogin(browser, acme)).searchParams.get("max_age")).toBe("300");
  for (const auth_time of [undefined, `${now}`, now - 400]) {
    expect(await runUntilCallback(browser, acme, { ...claims, auth_time })).toEqual({ error: "provider_refused" });
    expect((await browser.post("/login/acme", { idtoken: await acme.idToken({ ...claims, auth_time }) })).status).toBe(
      401,
    );
  }
  await ok(signInThrough(browser, acme, { ...claims, auth_time: now - 200 }));
});

test("with exactIssuer, discovery must return exactly that issuer, including a trailing slash", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  const issuer = "https://exact.example/";
  const start = async (spelled) => {
    const acme = await mockProvider({ issuer, options: { issuer: spelled, exactIssuer: true } });
    return (await openSite(acme.variables).browser().post("/openid/acme/start", {})).outcome;
  };
  expect(await start(issuer)).toBe("200");
  expect(await start(issuer.slice(0, -1))).toBe("400 provider_refused");
});
