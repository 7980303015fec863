import { describe, expect, test } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { countD1 } from "../../support/calls.ts";
import { DAY, passTime } from "../../support/clock.ts";
import { bringUser, MOVING, tryTyped } from "../../support/imported.ts";
import { askForLink, askToMove, HASH, hashOf, invite, newAddress, ok, signUp, tryLogin } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const open = openSite();
const CLOSED = "403 signup_closed";
const at = (domain) => newAddress().replace("example.com", domain);
const hasAccount = async (email) => (await query("SELECT 1 FROM users WHERE email = ?", email)).length > 0;
const register = (site, email, more = {}) => site.browser().post("/register", { email, passwordHash: HASH, ...more });
const move = async (person, email) =>
  (await person.post("/email/change/confirm", await askToMove(person, email))).outcome;

describe.each([{ SIGNUP: "invite" }, { SIGNUP_DOMAINS: "corp.example" }])("under %j", (policy) => {
  const site = open.with(policy);

  async function byProvider() {
    const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true } });
    const browser = () => site.with(acme.variables).browser();
    return async (email, email_verified = true) => {
      const claims = { sub: email, email, email_verified };
      const trip = await signInThrough(browser(), acme, claims);
      return [trip.outcome, (await browser().post("/login/acme", { idtoken: await acme.idToken(claims) })).outcome];
    };
  }

  test("an uninvited address gets no account and no mail, by password, link, code or provider", async () => {
    const email = newAddress();
    await ok(register(site, email, { attempt: hashOf(email) }));
    for (const path of ["/magic-link", "/password/forgot"]) await ok(site.browser().post(path, { email }));
    expect(await (await byProvider())(email)).toEqual([CLOSED, CLOSED]);
    expect([await hasAccount(email), await site.mailsTo(email)]).toEqual([false, []]);
  });

  test("an invited address registers in any spelling, or comes by a provider", async () => {
    const [ann, bob] = [newAddress(), newAddress()];
    await ok(site.operator().post("/admin/invitations", { email: ` ${ann.toUpperCase()}` }));
    expect(await (await signUp(site, { email: ann })).check()).toBe("200");
    await invite(site, bob);
    expect(await (await byProvider())(bob)).toEqual(["200", "200"]);
  });

  test("a stranger cannot tell an invited address from an unknown or a taken one", async () => {
    const [invited, unknown, { email: taken }] = [newAddress(), newAddress(), await signUp(open)];
    await invite(site, invited);
    const [tryProvider, passwordHash, seen] = [await byProvider(), hashOf("a stranger's"), []];
    const calls = countD1();
    for (const email of [invited, unknown, taken]) {
      const unproved = await tryProvider(email, false);
      calls.length = 0;
      const { text } = await register(site, email, { passwordHash });
      seen.push([unproved, text, calls.length, (await tryLogin(site, email, passwordHash)).text]);
    }
    expect(seen).toEqual([seen[0], seen[0], seen[0]]);
    expect(seen[0]).toEqual([[CLOSED, CLOSED], '{"success":true}', 2, expect.stringContaining("invalid_credentials")]);
  });

  test("an invitation lets in one account, and none once it has expired", async () => {
    const [used, late] = [newAddress(), newAddress()];
    for (const email of [used, late]) await invite(site, email);
    await ok((await signUp(site, { email: used })).delete("/account"));
    await ok(register(site, used));
    passTime(7 * DAY + 1);
    await ok(register(site, late));
    expect([await hasAccount(used), await hasAccount(late)]).toEqual([false, false]);
    await site.runSchedule();
    expect(await query("SELECT email FROM invitations")).toEqual([]);
  });

  test("an account that never proved its address cannot move in under another", async () => {
    const stranger = await signUp(open, { verified: false });
    await invite(site, stranger.email);
    expect(await move(stranger.copy(site), newAddress())).toBe(CLOSED);
  });

  test("those who have an account keep it, and an import needs no invitation", async () => {
    const ann = await signUp(open);
    await ok(tryLogin(site, ann.email));
    await ok(site.browser().post("/magic-link/confirm", await askForLink(ann, "magic-link")));
    expect((await tryTyped(await bringUser(site.with(MOVING), { emailVerified: false }))).outcome).toBe("200");
  });
});

describe("SIGNUP_DOMAINS", () => {
  const site = open.with({ SIGNUP_DOMAINS: "@Corp.Example; bücher.example." });

  test.each([
    ["corp.example", true],
    ["xn--bcher-kva.example", true],
    ["mail.corp.example", false],
    ["notcorp.example", false],
    ["corp.example.other.example", false],
  ])("takes an address at %s: %s", async (domain, isTaken) => {
    const email = at(domain);
    await ok(register(site, email));
    expect(await hasAccount(email)).toBe(isTaken);
  });

  test("holds on a change of address, which an invitation opens once", async () => {
    const [ann, outside] = [await signUp(site, { email: at("corp.example") }), newAddress()];
    const link = await askToMove(ann, outside);
    expect((await ann.post("/email/change/confirm", link)).outcome).toBe(CLOSED);
    await invite(site, outside);
    await ok(ann.post("/email/change/confirm", link));
    expect(await query("SELECT 1 FROM invitations WHERE email = ?", outside)).toEqual([]);
    expect(await move((await signUp(open)).copy(site), at("corp.example"))).toBe("200");
  });

  test("opens no sign-up beside SIGNUP=invite, which alone leaves a member free to move", async () => {
    const email = at("corp.example");
    await ok(register(site.with({ SIGNUP: "invite" }), email));
    expect(await hasAccount(email)).toBe(false);
    expect(await move((await signUp(open)).copy(open.with({ SIGNUP: "invite" })), newAddress())).toBe("200");
  });

  test("is not published", async () => {
    const { text, json } = await site.browser().get("/config");
    expect([json.signup, text.includes("corp.example")]).toEqual(["domains", false]);
  });
});
