import { describe, expect, test, vi } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { addPasskey } from "../../support/authenticator.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import { adminViewOf, IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "../../support/imported.ts";
import {
  enrolTotp,
  HASH,
  hashOf,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  requestLink,
  signUp,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite({ WRONG_PASSWORDS_PER_NETWORK: "2", WRONG_PASSWORDS_PER_DAY: "6", WRONG_CODES_PER_DAY: "2" });
const getDetail = ({ site, uid }) => ok(site.operator().get(`/admin/users/${uid}`));
const listObstacles = async (person) =>
  (await getDetail(person)).obstacles.map(({ kind, blocks }) => (blocks ? `${kind} blocks` : kind));
const act = ({ site, uid }, action) => site.operator().post(`/admin/users/${uid}/${action}`);
const minutesUntil = (time) => Math.round((Date.parse(time) - Date.now()) / 60_000);

describe("a lockout", () => {
  test("of one IP address shows its end time, expires, and is not extended by viewing it", async () => {
    const [ann, from] = [await signUp(site), { ip: "192.0.2.7" }];
    await tryLogin(site, ann.email, WRONG_HASH);
    await tryLogin(site, ann.email, WRONG_HASH, from);
    expect(await getDetail(ann)).toMatchObject({ lockedUntil: null, locks: [] });
    await tryLogin(site, ann.email, WRONG_HASH, from);
    const { lockedUntil, locks } = await getDetail(ann);
    expect(minutesUntil(lockedUntil)).toBe(15);
    expect(locks).toEqual([{ what: "password", until: lockedUntil, everywhere: false }]);
    expect((await tryLogin(site, ann.email, HASH, from)).status).toBe(429);
    passTime(15 * MINUTE + 1);
    expect((await getDetail(ann)).lockedUntil).toBeNull();
    expect((await tryLogin(site, ann.email, HASH, from)).status).toBe(200);
  });

  test("of any kind is listed, and the operator can lift it", async () => {
    const here = site.with({ USERNAMES_ENABLED: "true" });
    const ann = await signUp(here);
    await ok(ann.put("/username", { username: "locked", currentPasswordHash: HASH, usernamePasswordHash: NEW_HASH }));
    const { nextCode } = await enrolTotp(ann);
    const enter = async (code) =>
      here.browser().post("/second-factor", { ...(await tryLogin(here, ann.email)).json.challenge, code });
    const byName = (passwordHash) => here.browser().post("/login", { username: "locked", passwordHash });
    for (const _ of [1, 2]) await enter("000000");
    for (let count = 0; count < 6; count++)
      await Promise.all([tryLogin(here, ann.email, WRONG_HASH), byName(WRONG_HASH)]);
    for (let count = 0; count < 20; count++) {
      const attempt = hashOf(`attempt ${count >> 2}`);
      if (count % 4 === 0) await ok(here.browser().post("/magic-link", { email: ann.email, attempt }));
      await here.browser().post("/code", { attempt, code: "00000000" });
    }
    const { locks } = await getDetail(ann);
    expect(locks.map(({ what, until, everywhere }) => [what, minutesUntil(until), everywhere]).sort()).toEqual(
      ["mailed_code", "password", "totp", "username"].map((what) => [what, DAY / 60, true]),
    );
    await ok(act(ann, "unlock"));
    expect((await getDetail(ann)).locks).toEqual([]);
    expect((await byName(NEW_HASH)).outcome).toBe("401 second_factor_required");
    await ok(enter(nextCode()));
  });
});

test("the user details report an imported password hash until it is migrated", async () => {
  const old = await importUser(site.with(IMPORT_SETTINGS));
  const {
    users: [{ uid }],
  } = await ok(site.operator().get(`/admin/users?q=${old.email}`));
  expect(await listObstacles({ site, uid })).toEqual(["old_password blocks"]);
  expect(await listObstacles(old)).toEqual(["old_password"]);
  await ok(tryPlaintextLogin(old));
  expect(await listObstacles(old)).toEqual([]);
});

test("the user details report a rejected email, and whether the user must verify first", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  const ann = await signUp(site, { verified: false });
  expect(await getDetail(ann)).toMatchObject({
    mailRefusedAt: null,
    obstacles: [{ kind: "unverified", blocks: false }],
  });
  const EMAIL = { send: () => Promise.reject(Object.assign(new Error("No."), { code: "E_RECIPIENT_SUPPRESSED" })) };
  const refusing = { site: site.with({ EMAIL, SIGNUP: "invite" }), uid: ann.uid };
  await ok(act(refusing, "resend"));
  await refusing.site.deliver();
  expect(await getDetail(refusing)).toMatchObject({ mailRefusedAt: expect.any(String) });
  expect(await listObstacles(refusing)).toEqual(["unverified blocks", "mail_refused"]);
});

test("the user details report a withdrawn invitation, and the operator can still verify the user", async () => {
  const [closed, email] = [site.with({ SIGNUP: "invite" }), newAddress()];
  await invite(closed, email);
  await ok(closed.browser().post("/register", { email, passwordHash: HASH }));
  const ann = { site: closed, uid: (await adminViewOf(site, email)).uid };
  expect(await listObstacles(ann)).toEqual(["unverified blocks"]);
  await ok(closed.operator().post("/admin/invitations/withdraw", { email }));
  expect(await listObstacles(ann)).toEqual(["uninvited blocks", "unverified blocks"]);
  await ok(act(ann, "verify"));
  expect(await listObstacles(ann)).toEqual(["no_way_in"]);
});

test("the user details count only the sign-in methods that are enabled", async () => {
  const ann = await signUp(site);
  await addPasskey(ann);
  await ok(site.operator().delete(`/admin/users/${ann.uid}/password`));
  const off = { site: site.with({ PASSKEYS_ENABLED: "false", MAGIC_LINK_ENABLED: "false" }), uid: ann.uid };
  expect(await listObstacles(ann)).toEqual([]);
  expect(await listObstacles(off)).toEqual(["no_way_in blocks"]);
});

describe("the operator", () => {
  test("resends a verification link that works, and none to a verified or suspended user", async () => {
    const [ann, banned] = [await signUp(site, { verified: false }), await signUp(site, { verified: false })];
    await ok(act(ann, "resend"));
    const links = await site.links(ann.email, "verify");
    expect(links).toHaveLength(2);
    await ok(ann.post("/email/verify", links[1]));
    await ok(act(banned, "suspend"));
    for (const reply of [await act(ann, "resend"), await act(banned, "resend"), await act(banned, "verify")]) {
      expect(reply.outcome).toBe("409 conflict");
      expect(reply.json.error.message).toMatch(/verified already|suspended/);
    }
  });

  test("claims an account by verifying it, and leaves a verified one as it is", async () => {
    const [squatter, ann] = [await signUp(site, { verified: false, name: "Buy now" }), await signUp(site)];
    for (const person of [squatter, ann]) await ok(act(person, "verify"));
    expect(await getDetail(squatter)).toMatchObject({
      user: { emailVerified: true, name: null },
      hasPassword: false,
      sessions: [],
    });
    expect(await squatter.check()).toBe("401 unauthenticated");
    expect(await ann.check()).toBe("200");
    expect((await site.mailsTo(squatter.email)).at(-1).text).toMatch(/Support confirmed.*Forgot password/);
    await ok(
      site.browser().post("/password/reset", { ...(await requestLink(squatter, "reset")), passwordHash: NEW_HASH }),
    );
  });

  test("removes the password for both email address and username, and ends every session", async () => {
    const here = site.with({ USERNAMES_ENABLED: "true" });
    const ann = await signUp(here);
    await ok(ann.put("/username", { username: "removed", currentPasswordHash: HASH, usernamePasswordHash: NEW_HASH }));
    for (const _ of [1, 2]) await ok(here.operator().delete(`/admin/users/${ann.uid}/password`));
    const byName = await here.browser().post("/login", { username: "removed", passwordHash: NEW_HASH });
    expect(await ann.check()).toBe("401 unauthenticated");
    expect((await tryLogin(here, ann.email)).status).toBe(401);
    expect(byName.status).toBe(401);
    expect(
      (await here.mailsTo(ann.email)).filter(({ subject }) => subject.includes("removed the password")),
    ).toHaveLength(1);
  });

  test("unlinks a provider, and ends only the sessions that were started with it", async () => {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const ann = await signUp(site.with(acme.variables));
    const attacker = ann.site.browser();
    await ok(signInThrough(attacker, acme, { sub: "intruder", email: ann.email, email_verified: true }));
    const unlink = async () => (await site.operator().delete(`/admin/users/${ann.uid}/identities/acme`)).status;
    expect(await unlink()).toBe(200);
    expect(await unlink()).toBe(404);
    expect(await attacker.check()).toBe("401 unauthenticated");
    expect(await ann.check()).toBe("200");
  });

  test("reads the event log up to a given day", async () => {
    const [ann, day] = [await signUp(site), new Date().toISOString().slice(0, 10)];
    passTime(DAY);
    await ok(act(ann, "logout"));
    const newest = async (until) =>
      (await ok(site.operator().get(`/admin/events?uid=${ann.uid}&until=${until}`))).events[0];
    expect(await newest(day)).toMatchObject({ type: "login", email: ann.email });
    expect(await newest("")).toMatchObject({ type: "logout_everywhere" });
    expect((await site.operator().get("/admin/events?until=yesterday")).outcome).toBe("400 invalid_request");
  });
});
