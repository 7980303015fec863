import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { DAY, passTime } from "../../support/clock.ts";
import { IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "../../support/imported.ts";
import { HASH, newAddress, ok, requestLink, signUp, tryLogin, WRONG_HASH } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite({ EVENT_RETENTION_DAYS: "1" });
const stats = (days = "") => ok(site.operator().get(`/admin/stats?days=${days}`));
const today = () => new Date().toISOString().slice(0, 10);

test("the statistics count each day, and remain after the events and users are deleted", async () => {
  passTime(DAY - ((Date.now() / 1000) % DAY) + 1);
  const empty = await stats();
  expect(empty.users).toBe(0);
  expect(empty.days).toHaveLength(30);
  expect(empty.days.at(-1)).toEqual({ day: today(), signups: 0, logins: 0, failures: 0 });
  expect(empty.methods).toEqual([]);

  const [first, ann, bob] = [today(), await signUp(site), await signUp(site)];
  await ok(site.browser().post("/register", { email: ann.email, passwordHash: HASH }));
  await ok(site.browser().post("/magic-link/confirm", await requestLink(ann, "magic-link")));
  for (const email of [ann.email, ann.email, newAddress()])
    await tryLogin(site, email, WRONG_HASH, { ip: "192.0.2.1" });
  await ok(bob.delete("/account"));
  passTime(2 * DAY);
  await site.runSchedule();
  expect(await query("SELECT 1 FROM events")).toEqual([]);
  const old = await importUser(site.with(IMPORT_SETTINGS));
  await tryLogin(old.site, old.email, WRONG_HASH);
  await ok(tryPlaintextLogin(old));

  expect(await stats(3)).toEqual({
    users: 2,
    days: [
      { day: first, signups: 2, logins: 3, failures: 3 },
      { day: expect.any(String), signups: 0, logins: 0, failures: 0 },
      { day: today(), signups: 0, logins: 1, failures: 0 },
    ],
    methods: [
      { method: "password", logins: 3 },
      { method: "magic-link", logins: 1 },
    ],
  });
  expect(await query("SELECT count FROM user_count")).toEqual([{ count: 2 }]);
});

test("above a few thousand users, the user count comes from the running total", async () => {
  await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 6000)
    INSERT INTO users (uid, email, email_verified, user_token, created_at) SELECT i, i || '@crowd.example', 1, 'x', 0 FROM n`);
  await query("UPDATE user_count SET count = (SELECT count(*) FROM users)");
  const { users } = await stats();
  await signUp(site);
  expect(users).toBeGreaterThanOrEqual(6000);
  expect((await stats()).users).toBe(users + 1);
});

test("the statistics migration computes the counts from existing data", async () => {
  const ann = await signUp(site);
  for (const _ of [1, 2]) await tryLogin(site, ann.email, WRONG_HASH, { ip: "192.0.2.2" });
  const before = await stats(1);
  const undo = ["DROP TABLE daily_counts", "DROP TABLE user_count", "DELETE FROM schema_versions WHERE version = 7"];
  for (const text of [...undo, ...env.TEST_MIGRATIONS[6].queries]) await query(text);
  expect(before.days[0].failures).toBe(2);
  expect(await stats(1)).toEqual(before);
});
