import { expect, test } from "vitest";
import { holdNextAnswer, interceptD1 } from "../../support/calls.ts";
import { bringUser, importRows, MOVING, oldUser, shownUser, tryTyped } from "../../support/imported.ts";
import { askToMove, NEW_HASH, newAddress, ok, signUp, tryLogin } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { allRows, query } from "../../support/storage.ts";

const site = openSite(MOVING);
const statuses = async (...request) => (await importRows(site, ...request)).map(({ status }) => status);

test("the status counts who came and who has yet to move, while both features are off too", async () => {
  const status = (at) => ok(at.operator().get("/admin/import"));
  const [ann, bob] = [await bringUser(site), await bringUser(site), await bringUser(site), await signUp(site)];
  await importRows(openSite(), [oldUser({ password: undefined })]);
  expect(await status(openSite())).toEqual({
    imported: 4,
    waiting: 3,
    passwordsEnabled: false,
    usernamesEnabled: false,
  });
  await ok(tryTyped(ann));
  await ok(site.operator().delete(`/admin/users/${bob.uid}`));
  expect(await status(site)).toEqual({ imported: 3, waiting: 1, passwordsEnabled: true, usernamesEnabled: true });
});

test("the count reads no user's row", async () => {
  const seen = [];
  const restore = interceptD1((statements, run) => seen.push(...statements) && run());
  await ok(site.operator().get("/admin/import"));
  restore();
  // The query plan says "covering" even where each entry's row is looked up.
  const steps = (await query(`EXPLAIN ${seen[0].text}`, ...seen[0].values)).map(({ opcode }) => opcode);
  expect([steps.includes("SeekGE"), steps.includes("NotFound")]).toEqual([true, false]);
});

test("a dry run gives the real run's results, and writes nothing", async () => {
  const rows = [oldUser({ username: "twice" }), oldUser({ username: "twice" }), (await bringUser(site)).row, {}];
  const before = await allRows();
  const results = await importRows(site, rows, { dryRun: true });
  expect(await allRows()).toEqual(before);
  expect(results.map(({ status }) => status)).toEqual(["imported", "imported", "unchanged", "rejected"]);
  expect(await importRows(site, rows)).toEqual(results);
});

test.for([{ externalId: "17" }, { externalId: undefined }])(
  "a second import puts back neither password nor address, with the old id $externalId",
  async (changes) => {
    const ann = await bringUser(site, changes);
    await ok(tryTyped(ann));
    const email = newAddress();
    await ok(ann.post("/email/change/confirm", await askToMove(ann, email)));
    const before = await allRows();
    expect(await statuses([ann.row])).toEqual(["unchanged"]);
    expect(await allRows()).toEqual(before);
    await ok(tryLogin(site, email, NEW_HASH));
  },
);

test("an address that has an account here is rejected, and that account is untouched", async () => {
  const people = [await signUp(site), await signUp(site, { verified: false })];
  const before = await allRows();
  const rows = people.map(({ email }) => oldUser({ email: email.toUpperCase() }));
  for (const result of await importRows(site, rows)) expect(result.reason).toContain("already has an account");
  expect(await allRows()).toEqual(before);
});

test.for([{}, { externalId: undefined }])(
  "of two spellings of an address, the second is always named: %j",
  async (changes) => {
    const first = oldUser(changes);
    const second = oldUser({ ...changes, email: first.email.toUpperCase() });
    expect(await statuses([first, second])).toEqual(["imported", "rejected"]);
    expect(await statuses([second])).toEqual(["rejected"]);
    expect(await statuses([first, second])).toEqual(["unchanged", "rejected"]);
  },
);

test("a second person is not taken for the first: by the same old id, or by the same address with none", async () => {
  const ann = await bringUser(site);
  const [result] = await importRows(site, [oldUser({ externalId: ann.row.externalId })]);
  expect(result.reason).toContain("old id was imported with another email address");
  const row = oldUser({ externalId: undefined });
  expect(await statuses([row, { ...row, name: "Another" }])).toEqual(["imported", "rejected"]);
});

test.for(["email", "externalId"])("a row whose %s is taken between reading and writing fails alone", async (field) => {
  const [rival, bystander] = [oldUser(), oldUser()];
  const held = holdNextAnswer(QUERY.readTakenEmailsForImport);
  const slow = statuses([oldUser({ [field]: rival[field] }), bystander]);
  await held.reached();
  await importRows(site, [rival]);
  held.release();
  expect(await slow).toEqual(["rejected", "imported"]);
  expect(await shownUser(site, bystander.email)).toBeDefined();
});
