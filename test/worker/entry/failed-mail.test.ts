import { beforeEach, describe, expect, test, vi } from "vitest";
import worker from "../../../src/index.ts";
import { interceptD1 } from "../support/calls.ts";
import { DAY, HOUR, passTime } from "../support/clock.ts";
import { ok, signUp } from "../support/people.ts";
import { QUERY } from "../support/queries.ts";
import { openSite } from "../support/site.ts";
import { query } from "../support/storage.ts";

let log: ReturnType<typeof vi.spyOn>;

beforeEach(async () => {
  log = vi.spyOn(console, "error").mockReturnValue();
  await query("DELETE FROM events");
});

function cloudflareSays(code) {
  const send = () => Promise.reject(Object.assign(new Error("The mail was not sent."), { code }));
  return openSite({ EMAIL: { send } });
}

function resendSays(status, name, message = "") {
  vi.mocked(fetch).mockImplementation(async () => Response.json({ statusCode: status, name, message }, { status }));
  return openSite({ MAIL_TRANSPORT: "resend", RESEND_API_KEY: "re_key" });
}

async function askForMail(site) {
  const ann = await signUp(openSite());
  await ok(site.browser().post("/password/forgot", { email: ann.email }));
  return ann;
}

/** Plays the queue for the waiting job until it is done with, and gives the wait that each try asked for. */
async function waitsOf(site, { tries = 8, keptSeconds = Infinity } = {}) {
  const [job, waits, endsAt] = [site.jobs.pop(), [], Date.now() + keptSeconds * 1000];
  for (let attempts = 1; attempts <= tries && waits.length === attempts - 1 && Date.now() < endsAt; attempts++) {
    const retry = ({ delaySeconds }) => waits.push(delaySeconds);
    await worker.queue({ messages: [{ ...job, attempts, ack() {}, retry }] }, site.env);
    passTime(waits[attempts - 1] ?? 0);
  }
  return waits;
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const failures = async (site) => (await ok(site.operator().get("/admin/events?type=mail_failed"))).events;

describe("a mail that is refused for good", () => {
  test.each([
    ["a suppressed address", () => cloudflareSays("E_RECIPIENT_SUPPRESSED")],
    ["the recipient's server", () => cloudflareSays("E_DELIVERY_FAILED")],
    ["Resend's check of the address", () => resendSays(422, "validation_error", "Invalid `to` field.")],
  ])("by %s is not tried again, and the operator sees whose it was", async (_, open) => {
    const site = open();
    const { uid } = await askForMail(site);
    expect(await waitsOf(site)).toEqual([]);
    expect(await failures(site)).toMatchObject([{ reason: "mail_refused", uid }]);
  });

  test("by Cloudflare's free plan has its own reason, and the log has the code and the cure", async () => {
    const site = cloudflareSays("E_RECIPIENT_PLAN_RESTRICTED");
    await askForMail(site);
    expect(await waitsOf(site)).toEqual([]);
    expect(await failures(site)).toMatchObject([{ reason: "plan_restricted", uid: null }]);
    expect(log.mock.lastCall[0]).toMatch(/Workers Paid.*E_RECIPIENT_PLAN_RESTRICTED/);
  });

  test("gets its event even if its user is gone", async () => {
    const ann = await signUp(openSite());
    await ok(ann.delete("/account"));
    const site = ann.site.with({ EMAIL: cloudflareSays("E_RECIPIENT_SUPPRESSED").env.EMAIL });
    await site.deliver();
    expect([site.jobs, await failures(site)]).toMatchObject([[], [{ reason: "mail_refused", uid: null }]]);
  });

  test("is kept until its event is written", async () => {
    const site = cloudflareSays("E_RECIPIENT_SUPPRESSED");
    await askForMail(site);
    const mend = interceptD1(([{ text }], run) =>
      QUERY.writeEvent.test(text) ? Promise.reject(new Error("down")) : run(),
    );
    await site.deliver();
    mend();
    expect(site.jobs).toHaveLength(1);
    await site.deliver();
    expect([site.jobs.length, (await failures(site)).length]).toEqual([0, 1]);
  });
});

test.each([
  ["Cloudflare's day", () => cloudflareSays("E_DAILY_LIMIT_EXCEEDED")],
  ["Resend's day", () => resendSays(429, "daily_quota_exceeded")],
  ["Resend's month", () => resendSays(429, "monthly_quota_exceeded")],
])("a mail over the quota of %s is tried five times in a day at most, once just after midnight", async (_, open) => {
  const site = open();
  passTime(DAY - (Math.floor(Date.now() / 1000) % DAY) + 20 * HOUR);
  await askForMail(site);
  const waits = await waitsOf(site, { tries: 21, keptSeconds: DAY });
  expect(waits.length).toBeLessThanOrEqual(5);
  expect(Math.abs(waits[0] - 4 * HOUR - 300)).toBeLessThan(330);
  expect((await failures(site))[0]).toMatchObject({ reason: "quota", uid: null });
});

test.each([
  ["a domain that Cloudflare does not know", () => cloudflareSays("E_SENDER_NOT_VERIFIED")],
  ["a domain that Resend does not know", () => resendSays(403, "validation_error", "The domain is not verified.")],
  ["a wrong key", () => resendSays(400, "validation_error", "API key is invalid")],
  ["a wrong sender", () => resendSays(422, "validation_error", "Invalid `from` field.")],
])("a mail with %s waits for the operator, who sees it at once", async (_, open) => {
  const site = open();
  await askForMail(site);
  expect(await waitsOf(site, { tries: 1 })).toHaveLength(1);
  expect(await failures(site)).toMatchObject([{ reason: "sender_refused", uid: null }]);
});

describe("an outage", () => {
  test.each([
    ["too many requests in a second", () => resendSays(429, "rate_limit_exceeded")],
    ["a failure at Resend", () => resendSays(500, "application_error")],
    ["a code that is not known", () => cloudflareSays("E_NEW")],
  ])("by %s is tried again within seconds, and is no event", async (_, open) => {
    const site = open();
    await askForMail(site);
    expect((await waitsOf(site, { tries: 1 }))[0]).toBeLessThanOrEqual(10);
    expect(await failures(site)).toEqual([]);
  });

  test("gets eight tries in over ten hours, and then an event", async () => {
    const site = cloudflareSays("E_INTERNAL_SERVER_ERROR");
    await askForMail(site);
    expect(sum((await waitsOf(site)).slice(0, 7))).toBeGreaterThan(10 * HOUR);
    expect(await failures(site)).toMatchObject([{ reason: "unreachable", count: 1 }]);
  });

  test("under a configuration with 20 retries costs ten tries in the first day, and ends within four", async () => {
    const site = cloudflareSays("E_INTERNAL_SERVER_ERROR");
    await askForMail(site);
    const waits = await waitsOf(site, { tries: 20 });
    expect([sum(waits.slice(0, 10)) > DAY, waits.length, sum(waits) < 4 * DAY]).toEqual([true, 20, true]);
  });
});
