import { Webhook } from "standardwebhooks";
import { describe, expect, test, vi } from "vitest";
import { EXTRA_BATCHES, ROWS_PER_BATCH, USERS_PER_RUN } from "../../../src/worker/entry/schedule.ts";
import { interceptD1 } from "../support/calls.ts";
import { DAY, MINUTE, passTime } from "../support/clock.ts";
import {
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
} from "../support/people.ts";
import { QUERY } from "../support/queries.ts";
import { openSite } from "../support/site.ts";
import { query } from "../support/storage.ts";

const requestReset = (site, email, options) => ok(site.browser().post("/password/forgot", { email }, options));

test("a job of an unknown kind is retried rather than acknowledged, so it reaches the dead-letter queue", async () => {
  const log = vi.spyOn(console, "error").mockReturnValue();
  const site = openSite();
  const body = { what: "from-a-newer-release" };
  await site.env.JOBS.send(body);
  await site.deliver();
  expect(site.jobs).toMatchObject([{ body, attempts: 2 }]);
  expect(`${log.mock.calls}`).toContain("No feature handles this kind of job.");
});

describe("an email", () => {
  const site = openSite();

  test("has the link in text and HTML, built from PUBLIC_URL whatever the request's host", async () => {
    const { email } = await signUp(site);
    await requestReset(site, email, {
      host: "https://other.example",
      headers: { "X-Forwarded-Host": "other.example" },
    });
    expect(site.jobs.map(({ body }) => body)).toEqual([
      { what: "reset", address: email, requestedAt: expect.any(Number) },
    ]);
    const { id, key } = await site.link(email, "reset");
    const { from, text, html } = site.mails.at(-1);
    expect(from).toEqual({ name: "Example", email: "login@example.com" });
    expect(text).toContain(`\nhttps://example.com/auth/reset#id=${id}&key=${key}\n`);
    expect(html).toContain(`href="https://example.com/auth/reset#id=${id}&amp;key=${key}"`);
  });

  test("shows a name as it was entered, escaped in HTML", async () => {
    const ann = await signUp(site, { name: "<img src=x>" });
    await requestLink(ann, "reset");
    const { text, html } = site.mails.at(-1);
    expect(text).toContain("<img src=x>");
    expect(html).toContain("&lt;img src=x&gt;");
    expect(html).not.toContain("<img src=x>");
  });

  test("follows the browser's language at first, and then the profile's language and time zone", async () => {
    const email = newAddress();
    await ok(
      site
        .browser()
        .post("/register", { email, passwordHash: HASH }, { headers: { "Accept-Language": "de-CH, en;q=0.5" } }),
    );
    expect((await site.mailsTo(email))[0].html).toContain('lang="de"');
    const ann = await signUp(site, { email });
    await ok(ann.patch("/account", { locale: "en", timezone: "Asia/Tokyo" }));
    await requestLink(ann, "reset");
    expect(site.mails.at(-1).text).toMatch(/password.*GMT\+9/s);
  });

  test("carries the app's name, logo and colour, as /config does", async () => {
    const branded = site.with({ APP_NAME: "Notes", APP_LOGO_URL: "/logo.png", APP_ACCENT_COLOR: "C0F" });
    const [{ subject, html }] = await branded.mailsTo((await signUp(branded)).email);
    expect(subject).toContain("Notes");
    expect(html).toMatch(/src="https:\/\/example.com\/logo.png".*#cc00ff/s);
    expect(await ok(branded.browser().get("/config"))).toMatchObject({
      appName: "Notes",
      logoUrl: "https://example.com/logo.png",
      accentColor: "#cc00ff",
    });
  });

  test("survives an outage of the transport that outlasts the limit on emails", async () => {
    const { email } = await signUp(site);
    const send = vi.spyOn(site.env.EMAIL, "send").mockRejectedValue(new Error("down"));
    await requestReset(site, email);
    for (let tries = 0; tries < 8; tries++) await site.deliver();
    expect(site.jobs).toMatchObject([{ attempts: 9 }]);
    send.mockRestore();
    await ok(site.browser().post("/password/reset", { ...(await site.link(email, "reset")), passwordHash: NEW_HASH }));
  });

  test("goes to Resend with its headers, and is retried after a 429", async () => {
    const { email } = await signUp(site);
    const resend = openSite({ MAIL_TRANSPORT: "resend", RESEND_API_KEY: "re_key" });
    vi.mocked(fetch)
      .mockResolvedValueOnce(new Response("quota", { status: 429 }))
      .mockResolvedValueOnce(Response.json({ id: "1" }));
    await requestReset(resend, email);
    await resend.deliver();
    await resend.deliver();
    const [url, { headers, body }] = vi.mocked(fetch).mock.calls[1];
    expect(url).toBe("https://api.resend.com/emails");
    expect(resend.jobs).toEqual([]);
    expect(headers).toMatchObject({
      Authorization: "Bearer re_key",
      "User-Agent": "splitkey",
      "Idempotency-Key": expect.any(String),
    });
    expect(JSON.parse(body)).toMatchObject({
      from: '"Example" <login@example.com>',
      to: [email],
      text: expect.stringContaining("#id="),
    });
  });

  test("in development goes to the inbox and the terminal, and the inbox answers on loopback only", async () => {
    const local = openSite({ PUBLIC_URL: "http://localhost:8787", MAIL_TRANSPORT: "inbox" });
    const log = vi.spyOn(console, "log");
    for (const email of ["dev+1@example.com", "dev+2@example.com"])
      await ok(local.browser().post("/register", { email, passwordHash: HASH }));
    await local.deliver();
    const { messages } = await ok(local.browser().get("/dev/inbox"));
    expect(messages.map(({ to }) => to)).toEqual(["dev+2@example.com", "dev+1@example.com"]);
    expect(log.mock.lastCall[0]).toContain(messages[0].link);
    expect((await ok(local.browser().get("/dev/inbox?to=Dev+1@example.com"))).messages).toEqual([messages[1]]);
    expect((await local.browser().get("/dev/inbox", { host: "https://splitkey.example" })).outcome).toBe(
      "404 not_found",
    );
    expect((await site.browser().get("/dev/inbox", { host: "http://localhost" })).outcome).toBe("404 not_found");
  });

  test("outside development is not logged, nor is any other part of a sign-up and reset", async () => {
    const logs = ["log", "info", "warn", "error"].map((level) => vi.spyOn(console, level));
    const link = await requestLink(await signUp(site), "reset");
    await ok(site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH }));
    expect(logs.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });
});

describe("webhooks", () => {
  const WEBHOOK_SECRET = `whsec_${btoa("a webhook secret for the tests!!")}`;
  const openWebhookSite = () => openSite({ WEBHOOK_URL: "https://app.example/hook", WEBHOOK_SECRET });

  /** A mock receiver that verifies each webhook with the Standard Webhooks library. */
  function mockReceiver(statuses = []) {
    const received = [];
    vi.mocked(fetch).mockImplementation(async (url, { body, headers }) => {
      received.push({ url, id: headers["webhook-id"], ...new Webhook(WEBHOOK_SECRET).verify(body, headers) });
      return new Response(null, { status: statuses.shift() ?? 204 });
    });
    return received;
  }

  test("report that a user was created, verified, changed and deleted", async () => {
    const [site, received] = [openWebhookSite(), mockReceiver()];
    const ann = await signUp(site);
    await ok(ann.patch("/account", { name: "Ann" }));
    await ok(ann.delete("/account"));
    await site.deliver();
    expect(received).toMatchObject([
      { type: "user.created", url: "https://app.example/hook", data: { uid: ann.uid, emailVerified: false } },
      { type: "user.verified", data: { emailVerified: true } },
      { type: "user.changed", data: { name: "Ann", suspended: false } },
      { type: "user.deleted", data: { uid: ann.uid } },
    ]);
    expect(Object.keys(received[0].data)).not.toContain("userToken");
  });

  test("use the WEBHOOK binding if there is one, with the same signature and retries", async () => {
    const received = mockReceiver([503]);
    const WEBHOOK = { fetch: vi.mocked(fetch).getMockImplementation() };
    const site = openWebhookSite().with({ WEBHOOK });
    await signUp(site, { verified: false });
    await site.deliver();
    const created = { type: "user.created", url: "https://app.example/hook" };
    expect(received).toMatchObject([created, created]);
    expect(fetch).not.toHaveBeenCalled();
    expect((await ok(site.browser().get("/health"))).warnings).toEqual([]);
  });

  test("do not mistake a variable named WEBHOOK for a binding", async () => {
    const received = mockReceiver();
    await signUp(openWebhookSite().with({ WEBHOOK: "yes" }), { verified: false });
    expect(received).toMatchObject([{ type: "user.created" }]);
  });

  test("are retried under the same id, and a redirect is a failure", async () => {
    const [{ uid }, site, received] = [await signUp(openSite()), openWebhookSite(), mockReceiver([500, 302])];
    await ok(site.operator().post(`/admin/users/${uid}/suspend`));
    for (const _ of [1, 2, 3, 4]) await site.deliver();
    expect(received.map(({ id }) => id)).toEqual([received[0].id, received[0].id, received[0].id]);
  });

  test("and notification emails survive an outage of the queue", async () => {
    const [site, received] = [openWebhookSite(), mockReceiver()];
    const ann = await signUp(site);
    const send = vi.spyOn(site.env.JOBS, "sendBatch").mockRejectedValue(new Error("down"));
    await ok(ann.delete("/account"));
    send.mockRestore();
    passTime(2 * MINUTE);
    await site.runSchedule();
    expect((await site.mailsTo(ann.email)).at(-1).subject).toMatch(/deleted/);
    expect(received.at(-1).type).toBe("user.deleted");
    expect(await query("SELECT * FROM outbox")).toEqual([]);
  });
});

describe("scheduled cleanup", () => {
  const site = openSite({ EVENT_RETENTION_DAYS: "10", UNVERIFIED_RETENTION_DAYS: "5" });
  const count = async (table, { uid }) => (await query(`SELECT 1 FROM ${table} WHERE uid = ?`, uid)).length;

  test("deletes expired rows, unverified accounts and old events, each after its own retention period", async () => {
    const [ann, neverVerified] = [await signUp(site), await signUp(site, { verified: false })];
    await requestEmailChange(ann, newAddress());
    const kept = await signInAgain(ann, { remember: true });
    const countRemaining = async (days) => {
      passTime(days * DAY);
      await site.runSchedule();
      return {
        sessions: await count("signins", ann),
        links: await count("one_time_tokens", ann),
        emailChanges: await count("email_changes", ann),
        events: await count("events", ann),
        unverified: await count("users", neverVerified),
      };
    };
    expect(await countRemaining(0)).toEqual({ sessions: 2, links: 2, emailChanges: 1, events: 5, unverified: 1 });
    expect(await countRemaining(4)).toEqual({ sessions: 1, links: 0, emailChanges: 0, events: 5, unverified: 1 });
    expect(await countRemaining(2)).toEqual({ sessions: 1, links: 0, emailChanges: 0, events: 5, unverified: 0 });
    expect(await countRemaining(5)).toEqual({ sessions: 1, links: 0, emailChanges: 0, events: 0, unverified: 0 });
    expect(await kept.check()).toBe("200");
  });

  test("deletes events early while the database is over DATABASE_LIMIT_MB, but not the last week's", async () => {
    const logged = vi.spyOn(console, "error").mockReturnValue();
    const small = site.with({ DATABASE_LIMIT_MB: "1" });
    const addEvents = (rows) =>
      query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${rows})
        INSERT INTO events (id, type, reason, at) SELECT '00' || i, 'login', hex(randomblob(500)), 0 FROM n`);
    const old = await signUp(site);
    passTime(2 * DAY);
    const recent = await signUp(site);
    passTime(6 * DAY);
    await addEvents(2000);
    await small.runSchedule();
    expect(await count("events", old)).toBe(0);
    expect(await count("events", recent)).toBe(3);
    expect(`${logged.mock.calls}`).toContain("DATABASE_LIMIT_MB");

    passTime(2 * DAY);
    await small.runSchedule();
    expect(await count("events", recent)).toBe(3);
  });

  test("keeps a suspended account that was never verified, so that its email address stays banned", async () => {
    const [banned, other] = [await signUp(site, { verified: false }), await signUp(site, { verified: false })];
    await ok(site.operator().post(`/admin/users/${banned.uid}/suspend`));
    passTime(6 * DAY);
    await site.runSchedule();
    expect(await count("users", banned)).toBe(1);
    expect(await count("users", other)).toBe(0);
    await ok(site.operator().post(`/admin/users/${banned.uid}/unsuspend`));
    await site.runSchedule();
    expect(await count("users", banned)).toBe(0);
  });

  test("keeps an account that is suspended while the run is in progress", async () => {
    const late = await signUp(site, { verified: false });
    passTime(6 * DAY);
    const restore = interceptD1(async ([{ text }], run) => {
      const result = await run();
      if (QUERY.readNeverVerifiedUsers.test(text)) await ok(site.operator().post(`/admin/users/${late.uid}/suspend`));
      return result;
    });
    await expect(site.runSchedule()).rejects.toThrow("incomplete");
    restore();
    await site.runSchedule();
    expect(await count("users", late)).toBe(1);
  });

  test("keeps a suspended account's email address, so nobody else can change to it", async () => {
    const [banned, ann] = [await signUp(site, { verified: false }), await signUp(site)];
    await ok(site.operator().post(`/admin/users/${banned.uid}/suspend`));
    const moved = await ann.post("/email/change/confirm", await requestEmailChange(ann, banned.email));
    expect(moved.outcome).toBe("409 account_exists");
    expect(await count("users", banned)).toBe(1);
  });

  test("deletes a bounded number of accounts in one run, and the rest in the next", async () => {
    await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${USERS_PER_RUN + 3})
      INSERT INTO users (uid, email, email_verified, user_token, created_at) SELECT 'old' || i, i || '@old', 0, '', 0 FROM n`);
    const countRemaining = async () => (await query("SELECT 1 FROM users WHERE created_at = 0")).length;
    await site.runSchedule();
    expect(await countRemaining()).toBe(3);
    await site.runSchedule();
    expect(await countRemaining()).toBe(0);
  });

  test("deletes a bounded number of events in one run, and the rest in the next", async () => {
    const maxRows = ROWS_PER_BATCH * (1 + EXTRA_BATCHES);
    await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${maxRows + 7})
      INSERT INTO events (id, type, at) SELECT printf('00000000-%d', i), 'ancient', 0 FROM n`);
    const countRemaining = async () => (await query("SELECT count(*) AS n FROM events WHERE type = 'ancient'"))[0].n;
    await site.runSchedule();
    expect(await countRemaining()).toBe(7);
    await site.runSchedule();
    expect(await countRemaining()).toBe(0);
  });
});
