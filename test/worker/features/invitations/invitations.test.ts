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
const open = site.with({ SIGNUP: "open" });
const DEAD = "400 invalid_link";
const accept = (link, body = {}, browser = site.browser()) =>
  browser.post("/invitations/register", { ...link, passwordHash: NEW_HASH, ...body });
const withdraw = (email) => site.operator().post("/admin/invitations/withdraw", { email });

describe("an invitation's link", () => {
  test("makes a verified account and signs in, with one mail, and once among many", async () => {
    const email = newAddress();
    const link = await invite(site, email, { locale: "de" });
    expect(await ok(site.browser().post("/invitations/inspect", link))).toEqual({ email, hasAccount: false });
    expect(await tally(times(5, () => accept(link, { name: "Ann" })))).toEqual({ 200: 1, [DEAD]: 4 });
    expect((await ok(tryLogin(site, email, NEW_HASH))).user).toMatchObject({ emailVerified: true, name: "Ann" });
    expect((await site.mailsTo(email)).map(({ subject }) => subject)).toEqual(["Sie sind zu Notes eingeladen"]);
  });

  test("claims an account that a stranger registered, and keeps nothing of theirs", async () => {
    const stranger = await signUp(open, { verified: false, name: "Stranger", timezone: "Asia/Tokyo" });
    const { user } = await ok(accept(await invite(site, stranger.email), { name: "Ann" }));
    expect(user).toMatchObject({ uid: stranger.uid, emailVerified: true, name: "Ann", timezone: null });
    expect([await stranger.check(), (await tryLogin(site, user.email)).status]).toEqual(["401 unauthenticated", 401]);
    await ok(tryLogin(site, user.email, NEW_HASH));
    expect(await eventsOf(stranger)).toContain("account_claimed");
  });

  test.each(["password", "sign-in"])("with that account's %s, verifies it and claims nothing", async (proof) => {
    const ann = await signUp(open, { verified: false, name: "Ann" });
    const link = await invite(site, ann.email);
    const { user } = await ok(proof === "password" ? accept(link, { passwordHash: HASH }) : accept(link, {}, ann));
    expect([user.emailVerified, user.name]).toEqual([true, "Ann"]);
    expect(await eventsOf(ann)).not.toContain("account_claimed");
  });

  test("opens no account that is verified or suspended", async () => {
    const [ann, bob] = [await signUp(open, { verified: false }), await signUp(open, { verified: false })];
    const links = [await invite(site, ann.email), await invite(site, bob.email)];
    await query("UPDATE users SET email_verified = 1 WHERE uid = ?", ann.uid);
    await ok(site.operator().post(`/admin/users/${bob.uid}/suspend`));
    expect([(await accept(links[0])).outcome, (await accept(links[1])).outcome]).toEqual([
      DEAD,
      "403 account_suspended",
    ]);
  });

  test("is replaced by the next one", async () => {
    const email = newAddress();
    const [first, second] = [await invite(site, email), await invite(site, email)];
    expect([(await accept(first)).outcome, (await accept(second)).outcome]).toEqual([DEAD, "200"]);
  });
});

describe("the operator", () => {
  test("withdraws an invitation, with its link and that of an account which was registered under it", async () => {
    const email = newAddress();
    const link = await invite(site, email);
    await ok(site.browser().post("/register", { email, passwordHash: HASH }));
    const verify = await site.link(email, "verify");
    await ok(withdraw(email));
    expect((await site.browser().post("/email/verify", { ...verify, passwordHash: HASH })).outcome).toBe(
      "403 signup_closed",
    );
    expect([(await accept(link, {}, open.browser())).outcome, (await withdraw(email)).outcome]).toEqual([
      DEAD,
      "404 not_found",
    ]);
    const { events } = await ok(site.operator().get("/admin/events?type=invitation_withdrawn"));
    expect(events).toMatchObject([{ uid: null, addressDigest: expect.any(String) }]);
  });

  test("keeps out no account that was there before sign-up was closed", async () => {
    const ann = await signUp(open, { verified: false });
    await invite(site, ann.email);
    await ok(withdraw(ann.email));
    await ok(ann.copy(site).post("/email/verify", await open.link(ann.email, "verify")));
  });

  test("is told of an address that has an account, and of a sixth mail in an hour", async () => {
    const ask = async (email) => (await site.operator().post("/admin/invitations", { email })).outcome;
    expect(await ask((await signUp(open)).email)).toBe("409 account_exists");
    const email = newAddress();
    for (let sent = 0; sent < 5; sent++) expect(await ask(email)).toBe("200");
    expect(await ask(email)).toBe("429 rate_limited");
  });

  test("pages through the open invitations", async () => {
    await query("DELETE FROM invitations");
    for (const name of "cab") await invite(site, `${name}@example.com`);
    const first = await ok(site.operator().get("/admin/invitations?limit=2"));
    const second = await ok(site.operator().get(`/admin/invitations?cursor=${first.cursor}`));
    const names = [first, second].map(({ invitations }) => invitations.map(({ email }) => email[0]).join(""));
    expect([names, second.cursor]).toEqual([["ab", "c"], null]);
  });

  test("loses no invitation to a queue that is down", async () => {
    const email = newAddress();
    vi.spyOn(console, "error").mockReturnValue();
    const JOBS = { sendBatch: () => Promise.reject(new Error("The queue is down.")) };
    await ok(site.with({ JOBS }).operator().post("/admin/invitations", { email }));
    passTime(61);
    await site.runSchedule();
    await ok(accept(await site.link(email, "invitation")));
  });
});
