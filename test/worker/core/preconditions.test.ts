import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { commit, mustChange, precondition, sql } from "../../../src/worker/base/store/database.ts";
import { query } from "../support/storage.ts";

const addSlug = (digest) => sql`INSERT INTO used_slugs (digest) VALUES (${digest})`;
const isStored = async (digest) => (await query("SELECT 1 FROM used_slugs WHERE digest = ?", digest)).length > 0;

test("a batch whose preconditions hold commits", async () => {
  await commit(env.DB, [precondition("first", sql`1`), addSlug("kept"), precondition("second", sql`1`)]);
  expect(await isStored("kept")).toBe(true);
});

test("a failed precondition aborts the whole batch with a conflict that names it", async () => {
  const writes = [precondition("first", sql`1`), addSlug("aborted"), precondition("second", sql`0`)];
  await expect(commit(env.DB, writes)).rejects.toMatchObject({ code: "conflict", details: { precondition: "second" } });
  expect(await isStored("aborted")).toBe(false);
});

test("a write that must change a row but changes none fails with the name of its precondition", async () => {
  const writes = mustChange("slug_exists", sql`DELETE FROM used_slugs WHERE digest = 'missing'`);
  await expect(commit(env.DB, writes)).rejects.toMatchObject({ details: { precondition: "slug_exists" } });
});

test("a duplicate in a unique column fails with a conflict that names the column", async () => {
  const failure = commit(env.DB, [addSlug("twice"), addSlug("twice")]);
  await expect(failure).rejects.toMatchObject({ code: "conflict", details: { precondition: "used_slugs.digest" } });
});
