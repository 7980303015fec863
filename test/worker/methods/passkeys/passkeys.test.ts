import { base64url } from "jose";
import { describe, expect, test } from "vitest";
import { FLAGS, newPasskey } from "../../../support/passkey.ts";
import { addPasskey, tryAddPasskey, tryPasskey } from "../../support/authenticator.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import { eventsOf, newAddress, ok, requestLink, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { GONE, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const WRONG = "401 invalid_credentials";
const INVALID_FIELDS = [
  { origin: "https://other.example" },
  { rpId: "other.example" },
  { challenge: "another" },
  { flags: FLAGS.present },
];
const listPasskeys = async (person) => (await ok(person.get("/account"))).passkeys;

describe("a passkey", () => {
  test("can be added, renamed, used to sign in without an email address, and removed", async () => {
    const [ann, browser] = [await signUp(site), site.browser()];
    const passkey = await addPasskey(ann);
    await ok(ann.patch(`/passkeys/${passkey.id}`, { name: "Work laptop" }));
    expect(await ok(tryPasskey(browser, passkey))).toMatchObject({
      user: { uid: ann.uid },
      session: { method: "passkey" },
    });
    expect(await listPasskeys(browser)).toMatchObject([{ name: "Work laptop", lastUsedAt: expect.any(String) }]);
    await ok(ann.delete(`/passkeys/${passkey.id}`));
    expect((await tryPasskey(site.browser(), passkey)).outcome).toBe(WRONG);
    expect((await eventsOf(ann)).slice(3)).toEqual([
      "passkey_added",
      "passkey_renamed",
      "login passkey",
      "passkey_removed",
    ]);
    expect(await site.mailsTo(ann.email)).toHaveLength(3);
  });

  test.each([...INVALID_FIELDS, { format: "android-key" }])("is not added with %j", async (invalidField) => {
    const ann = await signUp(site);
    expect((await tryAddPasskey(ann, await newPasskey(site.url), invalidField)).outcome).toBe("400 invalid_request");
    expect(await listPasskeys(ann)).toEqual([]);
  });

  test.each([
    ...INVALID_FIELDS,
    { signature: "A".repeat(86) },
    { signature: "%" },
    { userHandle: base64url.encode("another") },
  ])("does not sign in with %j, and still works afterwards", async (invalidField) => {
    const passkey = await addPasskey(await signUp(site));
    expect((await tryPasskey(site.browser(), passkey, invalidField)).outcome).toBe(WRONG);
    await ok(tryPasskey(site.browser(), passkey));
  });

  test("that is synced signs in, although its counter stays 0 and its backup flag changes", async () => {
    const flags = FLAGS.present | FLAGS.verified | FLAGS.canBackUp;
    const passkey = await addPasskey(await signUp(site), { flags });
    for (const backup of [0, FLAGS.backedUp, 0]) {
      expect((await tryPasskey(site.browser(), passkey, { flags: flags | backup })).outcome).toBe("200");
    }
  });

  test("is rejected if its counter does not increase", async () => {
    const passkey = await addPasskey(await signUp(site), { counter: 1 });
    const outcomes = [];
    for (const counter of [5, 5, 4, 0, 6])
      outcomes.push((await tryPasskey(site.browser(), passkey, { counter })).status);
    expect(outcomes).toEqual([200, 401, 401, 401, 200]);
  });

  test("of another user cannot be taken over, renamed or removed", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const passkey = await addPasskey(ann);
    expect((await tryAddPasskey(bob, passkey)).outcome).toBe("409 conflict");
    expect((await bob.patch(`/passkeys/${passkey.id}`, { name: "Mine" })).outcome).toBe("404 not_found");
    expect((await bob.delete(`/passkeys/${passkey.id}`)).outcome).toBe("404 not_found");
    expect(await listPasskeys(ann)).toHaveLength(1);
  });

  test("that is the last sign-in method cannot be removed, even by two concurrent requests", async () => {
    const ann = await signUp(site);
    const passkeys = [await addPasskey(ann), await addPasskey(ann)];
    await query("UPDATE users SET verifier = NULL WHERE uid = ?", ann.uid);
    expect(await tally(passkeys.map(({ id }) => ann.delete(`/passkeys/${id}`)))).toEqual({
      200: 1,
      "409 last_login_method": 1,
    });
  });

  test("is bound to PASSKEY_RP_ID, so that an app on a sibling host can use it", async () => {
    const [origin, rpId] = ["https://app.example.com", "example.com"];
    const shared = site.with({ PUBLIC_URL: "https://auth.example.com", APP_ORIGINS: origin, PASSKEY_RP_ID: rpId });
    const passkey = await addPasskey(await signUp(shared), { rpId });
    await ok(tryPasskey(shared.browser(), passkey, { origin, rpId }));
    expect((await tryPasskey(shared.with({ PASSKEY_RP_ID: "" }).browser(), passkey, { rpId })).outcome).toBe(WRONG);
  });

  test("cannot be added or used while PASSKEYS_ENABLED is off, but can still be removed", async () => {
    const ann = await signUp(site);
    const passkey = await addPasskey(ann);
    const off = ann.copy(site.with({ PASSKEYS_ENABLED: "false" }));
    for (const path of ["register/options", "register", "login/options", "login"]) {
      expect((await off.post(`/passkeys/${path}`)).outcome).toBe("404 not_found");
    }
    await ok(off.delete(`/passkeys/${passkey.id}`));
  });
});

describe("a passkey's challenge", () => {
  test("works only once, even for concurrent requests, and is then deleted", async () => {
    const passkey = await addPasskey(await signUp(site));
    const { options, ...ref } = await ok(site.browser().post("/passkeys/login/options"));
    expect(options.userVerification).toBe("required");
    const body = { ...ref, credential: await passkey.get(options) };
    expect(await tally(times(5, () => site.browser().post("/passkeys/login", body)))).toEqual({
      200: 1,
      "400 invalid_link": 4,
    });
    expect(await storedIn(ref.id)).toEqual(GONE);
  });

  test("for adding a passkey works only for the user who requested it", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const { options, ...ref } = await ok(ann.post("/passkeys/register/options"));
    const body = { ...ref, credential: await (await newPasskey(site.url)).create(options) };
    expect((await bob.post("/passkeys/register", body)).outcome).toBe("400 invalid_link");
    await ok(ann.post("/passkeys/register", body));
  });
});

describe("a sign-in link", () => {
  test("is not used up by inspecting it, signs in only once, and returns `next`", async () => {
    const ann = await signUp(site);
    const link = await requestLink(ann, "magic-link", { next: "/back" });
    await ok(site.browser().post("/link/inspect", link));
    expect((await site.browser().get(`/magic-link/confirm?${new URLSearchParams(link)}`)).outcome).toBe(
      "404 not_found",
    );
    const replies = await Promise.all(times(20, () => site.browser().post("/magic-link/confirm", link)));
    expect(replies.filter(({ json }) => json.success).map(({ json }) => json)).toMatchObject([
      { next: "/back", user: { uid: ann.uid } },
    ]);
    expect(await ann.check()).toBe("200");
  });

  test("lasts ten minutes", async () => {
    const link = await requestLink(await signUp(site), "magic-link");
    passTime(10 * MINUTE);
    expect((await site.browser().post("/magic-link/confirm", link)).outcome).toBe("400 invalid_link");
  });

  test("for an unknown email address gets the same reply, sends no email and creates no account", async () => {
    const [known, unknown] = [(await signUp(site)).email, newAddress()];
    const [first, second] = await Promise.all(
      [known, unknown].map((email) => site.browser().post("/magic-link", { email })),
    );
    expect(second.status).toBe(202);
    expect(second.text).toBe(first.text);
    expect([...second.headers]).toEqual([...first.headers]);
    expect(await site.mailsTo(unknown)).toEqual([]);
    expect(await query("SELECT 1 FROM users WHERE email = ?", unknown)).toEqual([]);
  });

  test("stops working when MAGIC_LINK_ENABLED is off", async () => {
    const ann = await signUp(site);
    const [link, off] = [await requestLink(ann, "magic-link"), site.with({ MAGIC_LINK_ENABLED: "false" }).browser()];
    expect((await off.post("/magic-link", { email: ann.email })).outcome).toBe("404 not_found");
    expect((await off.post("/magic-link/confirm", link)).outcome).toBe("404 not_found");
  });
});
