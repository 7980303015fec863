import { describe, expect, test, vi } from "vitest";
import { passTime } from "../../support/clock.ts";
import {
  eventsOf,
  HASH,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite({ SIGNUP: "invite", APP_NAME: "Notes" });
const openSignupSite = site.with({ SIGNUP: "open" });
const INVALID_LINK = "400 invalid_link";
const register = (link, body = {}, browser = site.browser()) =>
  browser.post("/invitations/register", { ...link, passwordHash: NEW_HASH, ...body });
const withdraw = (email) => site.operator().post("/admin/invitations/withdraw", { email });

describe("an invitation link", () => {
  test("creates a verified account and signs in with one email, and works for only one of several requests", async () => {
    const email = newAddress();
    const link = await invite(site, email, { locale: "de" });
    expect(await ok(site.browser().post("/invitations/inspect", link))).toEqual({ email, hasAccount: false });
    expect(await tally(times(5, () => register(link, { name: "Ann" })))).toEqual({ 200: 1, [INVALID_LINK]: 4 });
    expect((await ok(tryLogin(site, email, NEW_HASH))).user).toMatchObject({ emailVerified: true, name: "Ann" });
    expect((await site.mailsTo(email)).map(({ subject }) => subject)).toEqual(["Sie sind zu Notes eingeladen"]);
  });

  test("claims an account that someone else registered, and removes their password, session and profile", async () => {
    const attacker = await signUp(openSignupSite, { verified: false, name: "Stranger", timezone: "Asia/Tokyo" });
    const { user } = await ok(register(await invite(site, attacker.email), { name: "Ann" }));
    expect(user).toMatchObject({ uid: attacker.uid, emailVerified: true, name: "Ann", timezone: null });
    expect(await attacker.check()).toBe("401 unauthenticated");
    expect((await tryLogin(site, user.email)).status).toBe(401);
    await ok(tryLogin(site, user.email, NEW_HASH));
    expect(await eventsOf(attacker)).toContain("account_claimed");
  });

  test.each(["password", "session"])(
    "verifies an unverified account without claiming it, if the caller has its %s",
    async (credential) => {
      const ann = await signUp(openSignupSite, { verified: false, name: "Ann" });
      const link = await invite(site, ann.email);
      const { user } = await ok(
        credential === "password" ? register(link, { passwordHash: HASH }) : register(link, {}, ann),
      );
      expect(user.emailVerified).toBe(true);
      expect(user.name).toBe("Ann");
      expect(await eventsOf(ann)).not.toContain("account_claimed");
    },
  );

  test("does not give access to a verified or suspended account", async () => {
    const [ann, bob] = [
      await signUp(openSignupSite, { verified: false }),
      await signUp(openSignupSite, { verified: false }),
    ];
    const links = [await invite(site, ann.email), await invite(site, bob.email)];
    await query("UPDATE users SET email_verified = 1 WHERE uid = ?", ann.uid);
    await ok(site.operator().post(`/admin/users/${bob.uid}/suspend`));
    expect((await register(links[0])).outcome).toBe(INVALID_LINK);
    expect((await register(links[1])).outcome).toBe("403 account_suspended");
  });

  test("stops working when a new link is sent", async () => {
    const email = newAddress();
    const [first, second] = [await invite(site, email), await invite(site, email)];
    expect((await register(first)).outcome).toBe(INVALID_LINK);
    expect((await register(second)).outcome).toBe("200");
  });
});

describe("the operator", () => {
  test("can withdraw an invitation, which disables its link and the verification of an account registered with it", async () => {
    const email = newAddress();
    const link = await invite(site, email);
    await ok(site.browser().post("/register", { email, passwordHash: HASH }));
    const verify = await site.link(email, "verify");
    await ok(withdraw(email));
    expect((await site.browser().post("/email/verify", { ...verify, passwordHash: HASH })).outcome).toBe(
      "403 signup_closed",
    );
    expect((await register(link, {}, openSignupSite.browser())).outcome).toBe(INVALID_LINK);
    expect((await withdraw(email)).outcome).toBe("404 not_found");
    const { events } = await ok(site.operator().get("/admin/events?type=invitation_withdrawn"));
    expect(events).toMatchObject([{ uid: null, addressDigest: expect.any(String) }]);
  });

  test("does not block an account from before sign-up was closed by withdrawing its invitation", async () => {
    const ann = await signUp(openSignupSite, { verified: false });
    await invite(site, ann.email);
    await ok(withdraw(ann.email));
    await ok(ann.copy(site).post("/email/verify", await openSignupSite.link(ann.email, "verify")));
  });

  test("cannot invite an email address that has an account, or send a sixth email in an hour", async () => {
    const tryInvite = async (email) => (await site.operator().post("/admin/invitations", { email })).outcome;
    expect(await tryInvite((await signUp(openSignupSite)).email)).toBe("409 account_exists");
    const email = newAddress();
    for (let sent = 0; sent < 5; sent++) expect(await tryInvite(email)).toBe("200");
    expect(await tryInvite(email)).toBe("429 rate_limited");
  });

  test("can page through the open invitations", async () => {
    await query("DELETE FROM invitations");
    for (const name of "cab") await invite(site, `${name}@example.com`);
    const first = await ok(site.operator().get("/admin/invitations?limit=2"));
    const second = await ok(site.operator().get(`/admin/invitations?cursor=${first.cursor}`));
    const names = [first, second].map(({ invitations }) => invitations.map(({ email }) => email[0]).join(""));
    expect(names).toEqual(["ab", "c"]);
    expect(second.cursor).toBe(null);
  });

  test("does not lose an invitation while the queue is down", async () => {
    const email = newAddress();
    vi.spyOn(console, "error").mockReturnValue();
    const JOBS = { sendBatch: () => Promise.reject(new Error("The queue is down.")) };
    await ok(site.with({ JOBS }).operator().post("/admin/invitations", { email }));
    passTime(61);
    await site.runSchedule();
    await ok(register(await site.link(email, "invitation")));
  });
});
