import { createExecutionContext } from "cloudflare:test";
import { describe, expect, test, vi } from "vitest";
import { Splitkey } from "../../../../src/index.ts";
import { addPasskey } from "../../support/authenticator.ts";
import { interceptD1 } from "../../support/calls.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import { enrolTotp, eventsOf, NEW_HASH, ok, requestLink, signUp, tryLogin, WRONG_HASH } from "../../support/people.ts";
import { openSite, SETTINGS } from "../../support/site.ts";
import { GONE, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const operator = site.operator();
const act = ({ uid }, action) => ok(operator.post(`/admin/users/${uid}/${action}`));

describe("the operator", () => {
  test("searches by the start of an address or by uid, and pages through all", async () => {
    const addresses = ["find+a@example.com", "find+b@example.com", "find_c@example.com"];
    const people = [];
    for (const email of [...addresses, "fine@example.com"]) people.push(await signUp(site, { email }));
    const find = async (search) => ok(operator.get(`/admin/users?${search}`));
    const emails = ({ users }) => users.map(({ email }) => email);

    const first = await find("q=FIND&limit=2");
    const second = await find(`q=FIND&limit=2&cursor=${first.cursor}`);
    expect([...emails(first), ...emails(second)]).toEqual(addresses);
    expect(second.cursor).toBeNull();
    expect(emails(await find("q=find_"))).toEqual([addresses[2]]);
    expect(emails(await find("q=%25"))).toEqual([]);
    expect(emails(await find(`q=${people[1].uid.toUpperCase()}`))).toEqual([addresses[1]]);
    expect(emails(await find(""))).toEqual(expect.arrayContaining(addresses));
  });

  test("suspends a user, which ends sessions and links and is revealed only with the right password", async () => {
    const ann = await signUp(site);
    const link = await requestLink(ann, "reset");
    await act(ann, "suspend");
    await act(ann, "suspend");
    expect(await ann.check()).toBe("403 account_suspended");
    expect((await tryLogin(site, ann.email)).outcome).toBe("403 account_suspended");
    expect((await tryLogin(site, ann.email, WRONG_HASH)).outcome).toBe("401 invalid_credentials");
    expect((await site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH })).status).toBe(400);
    expect((await eventsOf(ann)).slice(3)).toEqual([
      "account_suspended admin",
      "login_failed suspended",
      "login_failed bad_password",
    ]);
  });

  test("lifts a suspension, after which old sessions stay invalid and the user can sign in", async () => {
    const ann = await signUp(site);
    await act(ann, "suspend");
    await act(ann, "unsuspend");
    expect(await ann.check()).toBe("401 unauthenticated");
    expect(await storedIn(ann.tokenId)).toEqual(GONE);
    await ok(tryLogin(site, ann.email));
  });

  test("clears factors, and the user is notified", async () => {
    const ann = await signUp(site);
    await addPasskey(ann);
    await enrolTotp(ann);
    await site.deliver();
    const mailsBefore = site.mails.length;
    await act(ann, "clear-factors");
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: false, passkeys: [], recoveryCodesLeft: 0 });
    await ok(tryLogin(site, ann.email));
    await site.deliver();
    expect(site.mails.slice(mailsBefore)).toMatchObject([{ to: ann.email }]);
  });

  test("reads events by user and type, and those events omit the operator's IP address", async () => {
    const ann = await signUp(site);
    await act(ann, "logout");
    const { events } = await ok(operator.get(`/admin/events?uid=${ann.uid}&type=logout_everywhere`));
    expect(events).toMatchObject([{ uid: ann.uid, reason: "admin", ip: null }]);
    const { outcome, json } = await operator.get("/admin/events?type=nonsense");
    expect(outcome).toBe("400 invalid_request");
    expect(json.error.field).toBe("type");
  });

  test("deletes a user, who is then not found by any action", async () => {
    const { uid } = await signUp(site);
    await ok(operator.delete(`/admin/users/${uid}`));
    for (const [method, path] of [
      ["GET", ""],
      ["DELETE", ""],
      ["POST", "/suspend"],
      ["POST", "/logout"],
    ]) {
      expect((await operator.send(method, `/admin/users/${uid}${path}`)).outcome).toBe("404 not_found");
    }
  });
});

describe("an app's backend", () => {
  const bearer = (token) => ({ headers: { Authorization: `Bearer ${token}`, Origin: undefined } });
  const verify = (body, options) => site.browser().post("/verify/session", body, options);
  const reasonFor = async ({ sid, key }, level) => (await ok(verify({ sid, key, level }))).reason;
  const rpc = new Splitkey(createExecutionContext(), site.env);

  test("gets the user of a valid session", async () => {
    const { sid, key, cookie, uid } = await signUp(site);
    const valid = { valid: true, reason: "", user: { uid } };
    expect(await ok(verify({ sid, key }))).toMatchObject(valid);
    expect(await ok(verify({ cookie: `theme=dark; ${cookie}`, key }))).toMatchObject(valid);
    expect(await rpc.verifySession({ cookie, key })).toMatchObject(valid);
    expect(await rpc.verifyNavigation({ cookie })).toMatchObject(valid);
  });

  test("gets each reason, and no user with it", async () => {
    const [ann, rotated, suspended] = [await signUp(site), await signUp(site), await signUp(site)];
    await query("UPDATE users SET user_token = 'another' WHERE uid = ?", rotated.uid);
    await act(suspended, "suspend");
    expect(await ok(verify({ sid: ann.sid, key: "wrong" }))).toEqual({ valid: false, reason: "notfound" });
    expect(await reasonFor({ sid: "abc", key: "k" })).toBe("notfound");
    expect(await reasonFor(rotated)).toBe("revoked");
    expect(await reasonFor(suspended)).toBe("suspended");
    const unverified = await signUp(site, { verified: false });
    expect(await reasonFor(unverified)).toBe("unverified");
    expect(await reasonFor(unverified, "user")).toBe("");
    passTime(11 * MINUTE);
    expect(await reasonFor(ann, "fresh")).toBe("stale");
    passTime(2 * DAY);
    expect(await reasonFor(ann)).toBe("expired");
  });

  test("can omit the key only with SERVICE_TOKEN and a valid cookie signature", async () => {
    const { sid, tokenId } = await signUp(site);
    const service = bearer(SETTINGS.SERVICE_TOKEN);
    expect((await ok(verify({ sid }, service))).valid).toBe(true);
    expect((await verify({ sid })).outcome).toBe("401 unauthenticated");
    expect((await verify({ sid }, bearer(SETTINGS.ADMIN_TOKEN))).outcome).toBe("401 unauthenticated");
    expect((await site.with({ SERVICE_TOKEN: "" }).browser().post("/verify/session", { sid }, bearer(""))).status).toBe(
      401,
    );
    for (const unsigned of [tokenId, `${tokenId}.${"A".repeat(43)}`]) {
      expect((await ok(verify({ sid: unsigned }, service))).valid).toBe(false);
      expect((await rpc.verifyNavigation({ cookie: `__Host-splitkey=${unsigned}` })).valid).toBe(false);
    }
  });

  test.each([null, ""])("does not get the keyless check by passing on the missing header %j", async (key) => {
    const { sid, cookie } = await signUp(site);
    expect((await ok(verify({ sid, key }, bearer(SETTINGS.SERVICE_TOKEN)))).valid).toBe(false);
    expect((await rpc.verifySession({ cookie, key })).valid).toBe(false);
  });

  test("gets a failure, never a verdict, while D1 is down", async () => {
    const { sid, cookie, key } = await signUp(site);
    vi.spyOn(console, "error").mockReturnValue();
    interceptD1(() => Promise.reject(new Error("D1 is overloaded")));
    const { outcome, headers } = await verify({ sid, key });
    expect(outcome).toBe("503 unavailable");
    expect(headers.get("Retry-After")).toBe("2");
    await expect(rpc.verifySession({ cookie, key })).rejects.toThrow(/could not check/);
  });
});
