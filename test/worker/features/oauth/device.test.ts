import { expect, test } from "vitest";
import { MINUTE, passTime } from "../../support/clock.ts";
import { API, addClient, DEVICE_GRANT, OAUTH_SETTINGS, registerClient, verifyToken } from "../../support/oauth.ts";
import { ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite(OAUTH_SETTINGS);

async function startDeviceFlow(details) {
  const ann = await signUp(site);
  const client = await addClient(site, details);
  const device = await ok(client.post("/oauth/device", { scope: "notes:read", resource: API }));
  const answer = (allow, person = ann, userCode = device.user_code) =>
    person.post("/oauth/device/consent", { userCode, allow });
  return { ann, client, device, answer };
}

test("a device polls, is slowed down, and gets tokens once, however the user code is typed", async () => {
  const { ann, client, device, answer } = await startDeviceFlow();
  expect(device).toMatchObject({
    user_code: expect.stringMatching(/^[B-Z]{4}-[B-Z]{4}$/),
    verification_uri: "https://example.com/auth/device",
    interval: 5,
  });
  expect((await client.poll(device)).outcome).toBe("400 authorization_pending");
  expect((await client.poll(device)).outcome).toBe("400 slow_down");
  const userCode = ` ${device.user_code.toLowerCase().replace("-", " – ")}\n`;
  expect(await ok(ann.post("/oauth/device/request", { userCode }))).toMatchObject({
    client: { name: "Notes" },
    resources: [API],
  });
  await ok(answer(true, ann, userCode));
  expect((await (await addClient(site)).poll(device)).outcome).toBe("400 invalid_grant");
  const tokens = await ok(client.poll(device));
  expect(await verifyToken(site, await ok(client.refresh(tokens)))).toBe("valid");
  expect((await answer(true)).json.error.reason).toBe("wrongUserCode");
  expect((await client.poll(device)).outcome).toBe("400 invalid_grant");
});

test("a device gets access_denied after a denial, and expired_token after ten minutes", async () => {
  const denied = await startDeviceFlow();
  const late = await startDeviceFlow();
  await ok(denied.answer(false));
  expect((await denied.client.poll(denied.device)).outcome).toBe("400 access_denied");
  passTime(10 * MINUTE);
  expect((await late.client.poll(late.device)).outcome).toBe("400 expired_token");
  expect((await late.answer(true, await signInAgain(late.ann))).json.error.reason).toBe("wrongUserCode");
});

test("every device needs a recent sign-in and triggers an email, even for an approved first-party client", async () => {
  const { ann, client, answer } = await startDeviceFlow({ firstParty: true });
  await client.tokens(ann);
  await ok(answer(true));
  expect((await site.mailsTo(ann.email)).at(-1).subject).toContain("An app");
  passTime(11 * MINUTE);
  expect((await answer(true, ann, (await ok(client.post("/oauth/device"))).user_code)).outcome).toBe(
    "403 fresh_login_required",
  );
});

test("when two users approve a device at the same time, only one succeeds", async () => {
  const { ann, answer } = await startDeviceFlow();
  const bob = await signUp(site);
  expect((await Promise.all([answer(true, ann), answer(true, bob)])).map(({ status }) => status).sort()).toEqual([
    200, 400,
  ]);
});

test("withdrawing consent revokes a device code that has not been exchanged yet", async () => {
  const { ann, client, device, answer } = await startDeviceFlow();
  await ok(answer(true));
  await ok(ann.delete(`/apps/${client.id}`));
  expect((await client.poll(device)).outcome).toBe("400 invalid_grant");
});

test("after ten wrong user codes in an hour, the correct code is rejected too", async () => {
  const { ann, answer } = await startDeviceFlow();
  const guesses = times(12, () => ann.post("/oauth/device/request", { userCode: "BBBB-BBBB" }));
  expect(await tally(guesses)).toEqual({ "400 invalid_request": 10, "429 rate_limited": 2 });
  expect((await answer(true)).status).toBe(429);
});

test("a self-registered client can use the device flow only if it registered that grant type", async () => {
  const web = await registerClient(site);
  const tool = await registerClient(site, { redirect_uris: undefined, grant_types: [DEVICE_GRANT] });
  expect((await web.post("/oauth/device")).outcome).toBe("400 unauthorized_client");
  expect((await tool.post("/oauth/device")).outcome).toBe("200");
});

test("the operator can disable the device flow for a client", async () => {
  const client = await addClient(site, { deviceFlow: false });
  expect((await client.post("/oauth/device", {})).outcome).toBe("400 unauthorized_client");
});
