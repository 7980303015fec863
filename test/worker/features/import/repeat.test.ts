import { expect, test } from "vitest";
import { holdNextAnswer, interceptD1 } from "../../support/calls.ts";
import {
  adminViewOf,
  IMPORT_SETTINGS,
  importedUser,
  importRows,
  importUser,
  tryPlaintextLogin,
} from "../../support/imported.ts";
import { NEW_HASH, newAddress, ok, requestEmailChange, signUp, tryLogin } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { allRows, query } from "../../support/storage.ts";

const site = openSite(IMPORT_SETTINGS);
const importStatuses = async (...request) => (await importRows(site, ...request)).map(({ status }) => status);

test("the status counts imported users and remaining imported hashes, even while those passwords and usernames are off", async () => {
  const status = (at) => ok(at.operator().get("/admin/import"));
  const ann = await importUser(site);
  const bob = await importUser(site);
  await importUser(site);
  await signUp(site);
  await importRows(openSite(), [importedUser({ password: undefined })]);
  expect(await status(openSite())).toEqual({
    imported: 4,
    waiting: 3,
    passwordsEnabled: false,
    usernamesEnabled: false,
  });
  await ok(tryPlaintextLogin(ann));
  await ok(site.operator().delete(`/admin/users/${bob.uid}`));
  expect(await status(site)).toEqual({ imported: 3, waiting: 1, passwordsEnabled: true, usernamesEnabled: true });
});

test("the status query reads only an index, and no user rows", async () => {
  const seen = [];
  const restore = interceptD1((statements, run) => seen.push(...statements) && run());
  await ok(site.operator().get("/admin/import"));
  restore();
  // EXPLAIN QUERY PLAN says "covering" even if each row is looked up, so read the opcodes instead. `SeekGE` searches the
  // index, and `NotFound` looks up a row.
  const opcodes = (await query(`EXPLAIN ${seen[0].text}`, ...seen[0].values)).map(({ opcode }) => opcode);
  expect(opcodes).toContain("SeekGE");
  expect(opcodes).not.toContain("NotFound");
});

test("a dry run returns the same results as a real run, and writes nothing", async () => {
  const rows = [
    importedUser({ username: "twice" }),
    importedUser({ username: "twice" }),
    (await importUser(site)).row,
    {},
  ];
  const before = await allRows();
  const results = await importRows(site, rows, { dryRun: true });
  expect(await allRows()).toEqual(before);
  expect(results.map(({ status }) => status)).toEqual(["imported", "imported", "unchanged", "rejected"]);
  expect(await importRows(site, rows)).toEqual(results);
});

test.for([{ externalId: "17" }, { externalId: undefined }])(
  "a second import does not restore the old password or email address (externalId: $externalId)",
  async (changes) => {
    const ann = await importUser(site, changes);
    await ok(tryPlaintextLogin(ann));
    const email = newAddress();
    await ok(ann.post("/email/change/confirm", await requestEmailChange(ann, email)));
    const before = await allRows();
    expect(await importStatuses([ann.row])).toEqual(["unchanged"]);
    expect(await allRows()).toEqual(before);
    await ok(tryLogin(site, email, NEW_HASH));
  },
);

test("a row whose email address already has an account is rejected, and that account is unchanged", async () => {
  const people = [await signUp(site), await signUp(site, { verified: false })];
  const before = await allRows();
  const rows = people.map(({ email }) => importedUser({ email: email.toUpperCase() }));
  for (const result of await importRows(site, rows)) expect(result.reason).toContain("already has an account");
  expect(await allRows()).toEqual(before);
});

test.for([{}, { externalId: undefined }])(
  "the second spelling of an email address is rejected on every run: %j",
  async (changes) => {
    const first = importedUser(changes);
    const second = importedUser({ ...changes, email: first.email.toUpperCase() });
    expect(await importStatuses([first, second])).toEqual(["imported", "rejected"]);
    expect(await importStatuses([second])).toEqual(["rejected"]);
    expect(await importStatuses([first, second])).toEqual(["unchanged", "rejected"]);
  },
);

test("a different user is rejected if they have the same old id, or the same email address and no id", async () => {
  const ann = await importUser(site);
  const [result] = await importRows(site, [importedUser({ externalId: ann.row.externalId })]);
  expect(result.reason).toContain("old id was imported with another email address");
  const row = importedUser({ externalId: undefined });
  expect(await importStatuses([row, { ...row, name: "Another" }])).toEqual(["imported", "rejected"]);
});

test.for(["email", "externalId"])(
  "if a row's %s is taken between the read and the write, only that row is rejected",
  async (field) => {
    const [concurrentRow, otherRow] = [importedUser(), importedUser()];
    const paused = holdNextAnswer(QUERY.readTakenEmailsForImport);
    const slowImport = importStatuses([importedUser({ [field]: concurrentRow[field] }), otherRow]);
    await paused.reached();
    await importRows(site, [concurrentRow]);
    paused.release();
    expect(await slowImport).toEqual(["rejected", "imported"]);
    expect(await adminViewOf(site, otherRow.email)).toBeDefined();
  },
);
