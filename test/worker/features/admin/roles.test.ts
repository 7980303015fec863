import { describe, expect, test } from "vitest";
import { addPasskey, tryPasskey } from "../../support/authenticator.ts";
import { holdNextAnswer, interceptCalls } from "../../support/calls.ts";
import { importedUser } from "../../support/imported.ts";
import { OAUTH_SETTINGS } from "../../support/oauth.ts";
import { giveRoles, newOperator, ORG_SETTINGS, verifySession } from "../../support/orgs.ts";
import { enrolTotp, HASH, NEW_HASH, newAddress, ok, signInAgain, signUp, tally } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";

const site = openSite();

describe("a user's own roles", () => {
  test("need no setting, show on the user, and take effect on the next check", async () => {
    const ann = await signUp(site);
    expect((await ok(ann.get("/session"))).user.roles).toEqual([]);
    expect(await verifySession(ann, { role: "editor" })).toBe("forbidden");
    expect((await ok(giveRoles(ann, " Editor", "billing:eu", "editor"))).user.roles).toEqual(["editor", "billing:eu"]);
    const answers = ["editor", "EDITOR", "edit", "billing", "editor billing:eu", "member", ""].map((role) =>
      verifySession(ann, { role }),
    );
    expect(await Promise.all(answers)).toEqual(["valid", "valid", ...Array(5).fill("forbidden")]);
    await ok(giveRoles(ann));
    expect(await verifySession(ann, { role: "editor" })).toBe("forbidden");
    expect((await site.mailsTo(ann.email)).at(-2).text).toContain("Your roles are now: editor, billing:eu.");
  });

  test("cannot be set by their user, have a space in them, or go to an unverified account", async () => {
    const [ann, unverified] = [await signUp(site, { roles: ["operator"] }), await signUp(site, { verified: false })];
    expect((await ok(ann.patch("/account", { name: "Ann", roles: ["operator"] }))).user.roles).toEqual([]);
    expect((await giveRoles(ann, "x operator")).outcome).toBe("400 invalid_request");
    expect((await giveRoles(unverified, "editor")).json.error.reason).toBe("notVerified");
  });
});

describe("an operator", () => {
  /**
   * Creates an operator whose second factor is a passkey. `weak` signed in with the password, `strong` with the
   * passkey.
   */
  async function withPasskey() {
    const weak = await signUp(site);
    const passkey = await addPasskey(weak);
    await ok(giveRoles(weak, "operator"));
    const strong = site.browser();
    await ok(tryPasskey(strong, passkey));
    return { weak, strong, passkey };
  }

  test("must have a second factor to become one, also if it is removed at that moment", async () => {
    const ann = await signUp(site);
    expect((await giveRoles(ann, "Operator")).json.error.reason).toBe("operatorNeedsFactor");
    await enrolTotp(ann);
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const giving = giveRoles(ann, "operator");
    await held.reached();
    await ok(ann.delete("/totp"));
    held.release();
    expect((await giving).json.error.reason).toBe("operatorNeedsFactor");
  });

  test("cannot use admin routes or add a factor with only a password, but can still use the app", async () => {
    const { weak, strong, passkey } = await withPasskey();
    const thief = await signInAgain(weak);
    const tries = [
      thief.get("/admin/users"),
      thief.post("/totp/setup"),
      thief.post("/passkeys/register/options"),
      thief.delete(`/passkeys/${passkey.id}`),
      thief.copy(site.with({ REQUIRE_SECOND_FACTOR: "true", PASSKEYS_ENABLED: "false" })).post("/totp/setup"),
    ];
    expect(await tally(tries)).toEqual({ "403 second_factor_missing": 5 });
    expect(await thief.check()).toBe("200");
    await ok(strong.get("/admin/users"));
    await ok(thief.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    expect((await thief.get("/admin/users")).outcome).toBe("403 second_factor_missing");
  });

  test("cannot remove their last factor", async () => {
    const [{ strong, passkey }, byApp] = [await withPasskey(), await newOperator(site)];
    for (const reply of [await strong.delete(`/passkeys/${passkey.id}`), await byApp.delete("/totp")]) {
      expect(reply.status).toBe(409);
      expect(reply.json.error.reason).toBe("operatorNeedsFactor");
    }
    await enrolTotp(strong);
    await ok(strong.delete(`/passkeys/${passkey.id}`));
  });

  test("loses the role when their factors are cleared", async () => {
    const operator = await newOperator(site);
    await ok(giveRoles(operator, "operator", "staff"));
    await ok(site.operator().post(`/admin/users/${operator.uid}/clear-factors`));
    expect(await operator.check()).toBe("401 unauthenticated");
    expect((await ok((await signInAgain(operator)).get("/session"))).user.roles).toEqual(["staff"]);
  });

  test("who loses the role is rejected at once, even in a request that is already running", async () => {
    const operator = await newOperator(site);
    const held = holdNextAnswer(QUERY.readUserWithSecrets);
    await ok(operator.get("/session"));
    const keeping = operator.post(`/admin/users/${operator.uid}/unlock`);
    await held.reached();
    await ok(giveRoles(operator));
    held.release();
    expect((await keeping).json.error).toMatchObject({ code: "unauthenticated", reason: "notOperator" });
    expect((await operator.get("/admin/stats")).status).toBe(401);
    expect(await operator.check()).toBe("200");
  });

  test("cannot add a client after losing the role", async () => {
    const operator = await newOperator(site.with(OAUTH_SETTINGS));
    const demoting = interceptCalls(operator.site, async (what, run) => {
      if (QUERY.addOAuthClient.test(what)) await ok(giveRoles(operator));
      return run();
    });
    expect((await operator.copy(demoting).post("/admin/clients", { name: "App" })).outcome).toBe("401 unauthenticated");
  });

  test("cannot hide what they did by deleting the account that they did it to", async () => {
    const [operator, own] = [await newOperator(site), await signUp(site)];
    await ok(operator.put(`/admin/users/${own.uid}/roles`, { roles: ["finance"] }));
    await ok(own.delete("/account"));
    const { events } = await ok(operator.get(`/admin/events?by=${operator.uid}`));
    expect(events).toMatchObject([{ type: "roles_changed", detail: "finance", uid: null }]);
  });

  test("is named in the event for each of their actions, without their IP address", async () => {
    const operator = await newOperator(site.with({ ...OAUTH_SETTINGS, ...ORG_SETTINGS }));
    const [ann, bob, email] = [await signUp(site), await signUp(site, { verified: false }), newAddress()];
    for (const action of ["resend", "verify", "unlock", "suspend", "unsuspend", "logout", "clear-factors"]) {
      await ok(operator.post(`/admin/users/${bob.uid}/${action}`));
    }
    await ok(operator.put(`/admin/users/${ann.uid}/roles`, { roles: ["staff"] }));
    await ok(operator.delete(`/admin/users/${ann.uid}/password`));
    await ok(operator.post("/admin/invitations", { email }));
    await ok(operator.post("/admin/invitations/withdraw", { email }));
    await ok(operator.post("/admin/import", { users: [importedUser()] }));
    const { clientId } = await ok(operator.post("/admin/clients", { name: "App", confidential: true }));
    for (const path of [`clients/${clientId}`, "signing-keys"]) await ok(operator.post(`/admin/${path}/rotate`));
    await ok(operator.delete(`/admin/clients/${clientId}`));
    const { org } = await ok(operator.post("/admin/orgs", { name: "Acme", owner: ann.uid }));
    await ok(operator.post(`/admin/orgs/${org.id}/invitations`, { email }));
    await ok(operator.patch(`/admin/orgs/${org.id}`, { name: "Acme 2" }));
    await ok(operator.delete(`/admin/orgs/${org.id}`));
    await ok(operator.delete(`/admin/users/${(await signUp(site)).uid}`));

    const { events } = await ok(operator.get(`/admin/events?by=${operator.uid}`));
    expect(
      events
        .map(({ type }) => type)
        .reverse()
        .join(" "),
    ).toBe(
      "verification_resent account_claimed account_unlocked account_suspended account_unsuspended logout_everywhere " +
        "factors_cleared roles_changed password_removed invitation_sent invitation_withdrawn users_imported " +
        "client_added client_rotated signing_key_rotated client_removed org_created member_added invitation_sent " +
        "org_changed org_deleted org_deleted account_deleted",
    );
    for (const event of events) expect(event).toMatchObject({ byEmail: operator.email, ip: null });
    const [byToken] = (await ok(operator.get(`/admin/events?uid=${operator.uid}&by=admin_token`))).events;
    expect(byToken).toMatchObject({ type: "roles_changed", by: "ADMIN_TOKEN", detail: "operator" });
  });
});
