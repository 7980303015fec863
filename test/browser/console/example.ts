/** Example data for the appearance tests and the screenshot in the docs. */
import { v7 as uuidv7 } from "uuid";
import { DAY_MS } from "../../../src/protocol/time.ts";
import { IMPORTED_HASH, type useConsole } from "./support.ts";

const NAMES = ["Ada Okafor", "Ben Smith", "Dana Weber", "Emil Novak", "Farah Aziz", "Gus Lindqvist"];
const METHODS = { password: 0.44, passkey: 0.31, "openid:local": 0.17, "magic-link": 0.08 };

export async function fillWithExamples({
  site,
  admin,
  find,
  importUser,
  withTotp,
  lockOut,
  sql,
}: ReturnType<typeof useConsole>) {
  const people = [];
  for (const [index, name] of NAMES.entries()) {
    const email = `${name.toLowerCase().replace(" ", ".")}@example.com`;
    people.push(
      await importUser({ email, name, password: index % 3 ? undefined : IMPORTED_HASH, suspended: index === 5 }),
    );
  }
  const carol = await withTotp(await site.newUser({ email: "carol.smith@example.com", name: "Carol Smith" }));
  await carol.auth.createKey({ name: "Nightly export", scopes: ["email"] });
  await admin().setRoles(carol.uid, ["billing", "beta"]);
  await lockOut(carol.email);
  await site.client().register({ email: "hana.sato@example.com", password: carol.password });

  const org = await admin().createOrg({ name: "Example Works", owner: carol.uid });
  await admin().createOrg({ name: "Example Labs", owner: people[0].uid });
  for (const { uid } of people.slice(0, 3)) await admin().putMember(org.id, uid, "member");
  await admin().inviteMember(org.id, { email: "ivo@example.org", role: "admin" });
  await admin().invite({ email: "jo@example.net" });
  await admin().addClient({
    name: "Example Wiki",
    redirectUris: ["https://wiki.example.com/back"],
    confidential: true,
  });

  const event = "INSERT INTO events (id, at, type, reason, uid, detail, count) VALUES (?, ?, ?, ?, ?, ?, ?)";
  await sql(event, uuidv7(), Date.now(), "mail_failed", "mail_refused", carol.uid, null, 1);
  await sql(event, uuidv7(), Date.now(), "mail_failed", "quota", null, null, 14);
  await sql(event, uuidv7(), Date.now(), "webhook_failed", "given_up", null, "user.created 502", 3);
  await sql(
    "INSERT OR REPLACE INTO daily_counts SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM json_each(?)",
    JSON.stringify(Array.from({ length: 30 }, (_, ago) => dailyCounts(ago)).flat()),
  );
  await sql(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2400)
    INSERT INTO users (uid, email, email_verified, user_token, created_at)
    SELECT printf('00000000-0000-7000-8000-%012d', i), 'user' || i || '@example.com', 1, 'none', 0 FROM n`,
  );
  return { carol, org, unverified: await find("hana.sato@example.com") };
}

function dailyCounts(daysAgo: number) {
  const date = new Date(Date.now() - daysAgo * DAY_MS);
  const day = date.toISOString().slice(0, 10);
  const busy = (date.getUTCDay() % 6 ? 1 : 0.45) * (420 - daysAgo * 4 + ((daysAgo * 37) % 50));
  return [
    [day, "register", "", Math.round(busy / 25 + ((daysAgo * 7) % 9))],
    [day, "login_failed", "bad_password", Math.round(busy / 18 + (daysAgo === 9 ? 55 : (daysAgo * 5) % 7))],
    ...Object.entries(METHODS).map(([method, share]) => [day, "login", method, Math.round(busy * share)]),
  ];
}
