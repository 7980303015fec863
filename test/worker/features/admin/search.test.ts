import { beforeAll, describe, expect, test } from "vitest";
import { EVENTS_PER_SEARCH } from "../../../../src/worker/features/account/event-log.ts";
import { USERS_PER_SEARCH } from "../../../../src/worker/features/admin/search.ts";
import { interceptD1 } from "../../support/calls.ts";
import { IMPORT_SETTINGS, importedUser } from "../../support/imported.ts";
import { giveRoles } from "../../support/orgs.ts";
import { ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(IMPORT_SETTINGS);
const getPage = (parameters) => ok(site.operator().get(`/admin/users?${new URLSearchParams(parameters)}`));
const CAROL = "carol.smith@acme.example";

async function readAllPages(parameters) {
  const [found, pages] = [[], []];
  for (let cursor = ""; cursor !== null; ) {
    const page = await getPage({ ...parameters, cursor });
    found.push(...page.users.map(({ email }) => email));
    pages.push(page.incomplete ? "incomplete" : page.users.length);
    ({ cursor } = page);
  }
  return { found, pages };
}

beforeAll(async () => {
  await ok(
    site.operator().post("/admin/import", {
      users: [importedUser({ email: CAROL, name: "Carol Özil", username: "cs_99", externalId: "Old|4711" })],
    }),
  );
  await ok(giveRoles(await signUp(site, { email: "ann@xn--bcher-kva.example", name: "Ann 100% Ann" }), "staff"));
});

test.each([
  "smith",
  " SMITH ",
  "acme.ex",
  "özil",
  "ÖZIL",
  "O\u0308zil",
  "özil carol",
  "s_9",
  "old|47",
  "Old|4711",
  `Carol <${CAROL}>`,
  "ｓｍｉｔｈ",
])("%j finds Carol", async (search) => expect((await readAllPages({ search })).found).toEqual([CAROL]));

test.each([
  [{ search: "bücher" }, 1],
  [{ search: "ann@Bücher.example" }, 1],
  [{ search: "100%" }, 1],
  [{ search: "c%l" }, 0],
  [{ search: "sm_th" }, 0],
  [{ search: "' OR 1 --" }, 0],
  [{ search: "àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþ α β γ δ ε ζ η θ ".repeat(9) }, 0],
  [{ role: "Staff" }, 1],
  [{ role: "staf" }, 0],
  [{ role: "staff", search: CAROL }, 0],
  [{ q: "smith" }, 0],
])("%j finds %i", async (parameters, count) => expect((await readAllPages(parameters)).found).toHaveLength(count));

describe("among many users", () => {
  beforeAll(async () => {
    await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${2.5 * USERS_PER_SEARCH})
      INSERT INTO users (uid, email, email_verified, user_token, created_at)
      SELECT printf('f%07d', i), printf('%s%d@crowd.example', iif(i % 5000, 'user', 'rare'), i), 1, 'x', 0 FROM n`);
  });

  test("a search reports where it stopped, continues from there, and misses nobody", async () => {
    expect(await readAllPages({ search: "smith" })).toEqual({ found: [CAROL], pages: ["incomplete", "incomplete", 1] });
    const rare = [5, 4, 3, 2, 1].map((count) => `rare${count * 5000}@crowd.example`);
    for (const limit of [1, 2, 50]) expect((await readAllPages({ search: "rare", limit })).found).toEqual(rare);
  });

  test("an exact match is on the first page, and on no other", async () => {
    for (const search of [CAROL.toUpperCase(), "cs_99", "Old|4711"]) {
      expect((await getPage({ search })).users).toHaveLength(1);
      expect((await readAllPages({ search, limit: 1 })).found).toEqual([CAROL]);
    }
  });

  test.each([
    ["users?search=nobody", 3 * USERS_PER_SEARCH + 100],
    ["users?search=user", 500],
    ["users?role=staff", 20],
    ["stats", 10_100],
  ])("%s reads at most %i rows", async (path, maxRows) => {
    let rows = 0;
    interceptD1(async (_, run) => {
      const result = await run();
      for (const { meta } of [result].flat()) rows += meta.rows_read;
      return result;
    });
    await ok(site.operator().get(`/admin/${path}`));
    expect(rows).toBeGreaterThan(0);
    expect(rows).toBeLessThanOrEqual(maxRows);
  });
});

test("an event search with two filters stops at the scan limit, reports it, and can continue", async () => {
  await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${EVENTS_PER_SEARCH + 5})
    INSERT INTO events (id, type, actor, at) SELECT printf('%036d', i), iif(i < 3, 'client_added', 'users_imported'), 'busy', i FROM n`);
  const read = (cursor) => ok(site.operator().get(`/admin/events?by=busy&type=client_added&cursor=${cursor}`));
  const first = await read("");
  expect(first.events).toEqual([]);
  expect(first.incomplete).toBe(true);
  expect(await read(first.cursor)).toMatchObject({
    events: [{ at: expect.stringContaining(".002Z") }, {}],
    cursor: null,
  });
});
