import { expect, test } from "vitest";
import { through } from "../../support/calls.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import { judge, makeKey, PROVIDING, tokenIdOf } from "../../support/oauth.ts";
import { ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query } from "../../support/storage.ts";

const site = openSite(PROVIDING);

test("a key is shown once, is mailed about, passes for any resource within its scopes, and ends at once", async () => {
  const ann = await signUp(site);
  const key = await makeKey(ann, { name: " Nightly\njob ", scopes: ["notes:read", " notes:read"] });
  const { success: _, token, ...shown } = key;
  expect([shown, (await ok(ann.get("/keys"))).keys]).toMatchObject([
    { name: "Nightly job", scopes: ["notes:read"], lastUsedAt: null },
    [shown],
  ]);
  expect((await site.mailsTo(ann.email)).at(-1).text).toContain("“Nightly job”");
  passTime(5 * MINUTE);
  const questions = [{ resource: undefined }, { scopes: ["notes:read"] }, { scopes: ["notes:write"] }];
  expect(await Promise.all(questions.map((question) => judge(site, key, question)))).toEqual([
    "valid",
    "valid",
    "insufficient_scope",
  ]);
  const listed = await ann.get("/keys");
  expect([listed.json.keys[0].lastUsedAt, listed.text.includes(token.slice(-43))]).toEqual([expect.any(String), false]);
  expect((await (await signUp(site)).delete(`/keys/${key.id}`)).status).toBe(404);
  await ok(ann.delete(`/keys/${key.id}`));
  expect([await judge(site, key), (await ok(ann.get("/keys"))).keys]).toEqual(["notfound", []]);
});

test.each([
  [undefined, 90],
  [2, 2],
])("with expiresInDays %j it lasts %i days, used or not, and can be ended to the last", async (expiresInDays, days) => {
  const ann = await signUp(site);
  const [used, unused, ended] = await Promise.all(times(3, () => makeKey(ann, { expiresInDays })));
  passTime(DAY);
  for (const key of [used, ended]) await judge(site, key).then(() => putToSleep(tokenIdOf(key)));
  passTime((days - 1) * DAY - MINUTE);
  await site.runSchedule();
  expect(await Promise.all([used, unused, ended].map((key) => judge(site, key)))).toEqual(times(3, () => "valid"));
  await ok((await signInAgain(ann)).delete(`/keys/${ended.id}`));
  expect(await judge(site, ended)).toBe("notfound");
  passTime(MINUTE);
  expect([await judge(site, used), await judge(site, unused)]).toEqual(["expired", "expired"]);
});

test.each([
  [{ name: " " }, "name"],
  [{ scopes: ["admin"] }, "scopes"],
  [{ scopes: ["a b"] }, "scopes.0"],
  [{ expiresInDays: 0 }, "expiresInDays"],
  [{ expiresInDays: 367 }, "expiresInDays"],
])("%j is refused, and names the field", async (body, field) => {
  expect((await (await signUp(site)).post("/keys", { name: "CI", ...body })).json.error).toMatchObject({
    code: "invalid_request",
    field,
  });
});

test("a user has 50 keys at most, however many are asked for at once", async () => {
  const ann = await signUp(site);
  expect(await tally(times(52, () => ann.post("/keys", { name: "CI" })))).toEqual({ 200: 50, "409 conflict": 2 });
});

test("a sign-in that is ended while it makes a key gets none", async () => {
  const ann = await signUp(site);
  const overtaken = through(site, (what, run) =>
    what === "create" ? ok(ann.copy().post("/logout")).then(() => run()) : run(),
  );
  expect((await ann.copy(overtaken).post("/keys", { name: "CI" })).status).toBe(401);
  expect(await query("SELECT 1 FROM signins WHERE uid = ?", ann.uid)).toEqual([]);
});
