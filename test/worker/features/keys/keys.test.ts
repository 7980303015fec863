import { expect, test } from "vitest";
import { interceptCalls } from "../../support/calls.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import { makeKey, OAUTH_SETTINGS, tokenIdOf, verifyToken } from "../../support/oauth.ts";
import { ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);

test("an API key is shown once, triggers an email, is valid for any resource within its scopes, and can be revoked at once", async () => {
  const ann = await signUp(site);
  const key = await makeKey(ann, { name: " Nightly\njob ", scopes: ["notes:read", " notes:read"] });
  const { success: _, token, ...listedKey } = key;
  expect(listedKey).toMatchObject({ name: "Nightly job", scopes: ["notes:read"], lastUsedAt: null });
  expect((await ok(ann.get("/keys"))).keys).toMatchObject([listedKey]);
  expect((await site.mailsTo(ann.email)).at(-1).text).toContain("“Nightly job”");
  passTime(5 * MINUTE);
  expect(await verifyToken(site, key, { resource: undefined })).toBe("valid");
  expect(await verifyToken(site, key, { scopes: ["notes:read"] })).toBe("valid");
  expect(await verifyToken(site, key, { scopes: ["notes:write"] })).toBe("insufficient_scope");
  const listed = await ann.get("/keys");
  expect(listed.json.keys[0].lastUsedAt).toEqual(expect.any(String));
  expect(listed.text).not.toContain(token.slice(-43));
  expect((await (await signUp(site)).delete(`/keys/${key.id}`)).status).toBe(404);
  await ok(ann.delete(`/keys/${key.id}`));
  expect(await verifyToken(site, key)).toBe("notfound");
  expect((await ok(ann.get("/keys"))).keys).toEqual([]);
});

test.each([
  [undefined, 90],
  [2, 2],
])(
  "with expiresInDays %j, a key lasts %i days whether it is used or not, and can be revoked until then",
  async (expiresInDays, days) => {
    const ann = await signUp(site);
    const [used, unused, revoked] = await Promise.all(times(3, () => makeKey(ann, { expiresInDays })));
    passTime(DAY);
    for (const key of [used, revoked]) await verifyToken(site, key).then(() => putToSleep(tokenIdOf(key)));
    passTime((days - 1) * DAY - MINUTE);
    await site.runSchedule();
    expect(await Promise.all([used, unused, revoked].map((key) => verifyToken(site, key)))).toEqual(
      times(3, () => "valid"),
    );
    await ok((await signInAgain(ann)).delete(`/keys/${revoked.id}`));
    expect(await verifyToken(site, revoked)).toBe("notfound");
    passTime(MINUTE);
    expect(await verifyToken(site, used)).toBe("expired");
    expect(await verifyToken(site, unused)).toBe("expired");
  },
);

test.each([
  [{ name: " " }, "name"],
  [{ scopes: ["admin"] }, "scopes"],
  [{ scopes: ["a b"] }, "scopes.0"],
  [{ expiresInDays: 0 }, "expiresInDays"],
  [{ expiresInDays: 367 }, "expiresInDays"],
])("creating a key with %j is rejected, and the error names the field", async (body, field) => {
  expect((await (await signUp(site)).post("/keys", { name: "CI", ...body })).json.error).toMatchObject({
    code: "invalid_request",
    field,
  });
});

test("a user can have at most 50 keys, even with concurrent requests", async () => {
  const ann = await signUp(site);
  expect(await tally(times(52, () => ann.post("/keys", { name: "CI" })))).toEqual({ 200: 50, "409 conflict": 2 });
});

test("no key is created if the session is revoked during the request", async () => {
  const ann = await signUp(site);
  const racingWorker = interceptCalls(site, (what, run) =>
    what === "create" ? ok(ann.copy().post("/logout")).then(() => run()) : run(),
  );
  expect((await ann.copy(racingWorker).post("/keys", { name: "CI" })).status).toBe(401);
  expect(await query("SELECT 1 FROM signins WHERE uid = ?", ann.uid)).toEqual([]);
});
