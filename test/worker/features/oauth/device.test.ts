import { expect, test } from "vitest";
import { MINUTE, passTime } from "../../support/clock.ts";
import { API, addClient, DEVICE_GRANT, judge, PROVIDING, registerClient } from "../../support/oauth.ts";
import { ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite(PROVIDING);

async function waiting(details) {
  const [ann, client] = [await signUp(site), await addClient(site, details)];
  const device = await ok(client.post("/oauth/device", { scope: "notes:read", resource: API }));
  const answer = (allow, person = ann, userCode = device.user_code) =>
    person.post("/oauth/device/consent", { userCode, allow });
  return { ann, client, device, answer };
}

test("a device waits, is told to slow down, and gets its tokens once, for a code as people type it", async () => {
  const { ann, client, device, answer } = await waiting();
  expect(device).toMatchObject({
    user_code: expect.stringMatching(/^[B-Z]{4}-[B-Z]{4}$/),
    verification_uri: "https://example.com/auth/device",
    interval: 5,
  });
  expect([(await client.poll(device)).outcome, (await client.poll(device)).outcome]).toEqual([
    "400 authorization_pending",
    "400 slow_down",
  ]);
  const userCode = ` ${device.user_code.toLowerCase().replace("-", " – ")}\n`;
  expect(await ok(ann.post("/oauth/device/request", { userCode }))).toMatchObject({
    client: { name: "Notes" },
    resources: [API],
  });
  await ok(answer(true, ann, userCode));
  expect((await (await addClient(site)).poll(device)).outcome).toBe("400 invalid_grant");
  const tokens = await ok(client.poll(device));
  expect(await judge(site, await ok(client.refresh(tokens)))).toBe("valid");
  expect([(await answer(true)).json.error.reason, (await client.poll(device)).outcome]).toEqual([
    "wrongUserCode",
    "400 invalid_grant",
  ]);
});

test("a denial and the end of ten minutes are told to the device", async () => {
  const [denied, late] = [await waiting(), await waiting()];
  await ok(denied.answer(false));
  expect((await denied.client.poll(denied.device)).outcome).toBe("400 access_denied");
  passTime(10 * MINUTE);
  expect((await late.client.poll(late.device)).outcome).toBe("400 expired_token");
  expect((await late.answer(true, await signInAgain(late.ann))).json.error.reason).toBe("wrongUserCode");
});

test("every device takes a fresh sign-in and is mailed about, even a first party's that was allowed before", async () => {
  const { ann, client, answer } = await waiting({ firstParty: true });
  await client.tokens(ann);
  await ok(answer(true));
  expect((await site.mailsTo(ann.email)).at(-1).subject).toContain("An app");
  passTime(11 * MINUTE);
  expect((await answer(true, ann, (await ok(client.post("/oauth/device"))).user_code)).outcome).toBe(
    "403 fresh_login_required",
  );
});

test("of two people who answer at once, one is heard", async () => {
  const { ann, answer } = await waiting();
  const bob = await signUp(site);
  expect((await Promise.all([answer(true, ann), answer(true, bob)])).map(({ status }) => status).sort()).toEqual([
    200, 400,
  ]);
});

test("withdrawn consent ends a device's code before it has asked", async () => {
  const { ann, client, device, answer } = await waiting();
  await ok(answer(true));
  await ok(ann.delete(`/apps/${client.id}`));
  expect((await client.poll(device)).outcome).toBe("400 invalid_grant");
});

test("a user has ten guesses an hour at a user code, and then the right one is refused too", async () => {
  const { ann, answer } = await waiting();
  const guesses = times(12, () => ann.post("/oauth/device/request", { userCode: "BBBB-BBBB" }));
  expect(await tally(guesses)).toEqual({ "400 invalid_request": 10, "429 rate_limited": 2 });
  expect((await answer(true)).status).toBe(429);
});

test("a client that registered itself must have asked for the device flow", async () => {
  const [web, tool] = [
    await registerClient(site),
    await registerClient(site, { redirect_uris: undefined, grant_types: [DEVICE_GRANT] }),
  ];
  expect([(await web.post("/oauth/device")).outcome, (await tool.post("/oauth/device")).outcome]).toEqual([
    "400 unauthorized_client",
    "200",
  ]);
});

test("the operator can keep a client from the device flow", async () => {
  const client = await addClient(site, { deviceFlow: false });
  expect((await client.post("/oauth/device", {})).outcome).toBe("400 unauthorized_client");
});
