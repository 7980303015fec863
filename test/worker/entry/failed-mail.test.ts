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

function cloudflareFailsWith(code) {
  const send = () => Promise.reject(Object.assign(new Error("The mail was not sent."), { code }));
  return openSite({ EMAIL: { send } });
}

function resendFailsWith(status, name, message = "") {
  vi.mocked(fetch).mockImplementation(async () => Response.json({ statusCode: status, name, message }, { status }));
  return openSite({ MAIL_TRANSPORT: "resend", RESEND_API_KEY: "re_key" });
}

async function requestEmail(site) {
  const ann = await signUp(openSite());
  await ok(site.browser().post("/password/forgot", { email: ann.email }));
  return ann;
}

/** Acts as the queue for the waiting job until its retries end. Returns the delay that each attempt asked for. */
async function retryDelays(site, { tries = 8, keptSeconds = Infinity } = {}) {
  const [job, delays, endsAt] = [site.jobs.pop(), [], Date.now() + keptSeconds * 1000];
  for (let attempts = 1; attempts <= tries && delays.length === attempts - 1 && Date.now() < endsAt; attempts++) {
    const retry = ({ delaySeconds }) => delays.push(delaySeconds);
    await worker.queue({ messages: [{ ...job, attempts, ack() {}, retry }] }, site.env);
    passTime(delays[attempts - 1] ?? 0);
  }
  return delays;
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const failureEvents = async (site) => (await ok(site.operator().get("/admin/events?type=mail_failed"))).events;

describe("an email that is permanently rejected", () => {
  test.each([
    ["a suppressed address", () => cloudflareFailsWith("E_RECIPIENT_SUPPRESSED")],
    ["the recipient's server", () => cloudflareFailsWith("E_DELIVERY_FAILED")],
    ["Resend's check of the address", () => resendFailsWith(422, "validation_error", "Invalid `to` field.")],
  ])("by %s is not retried, and the event names the user", async (_, makeSite) => {
    const site = makeSite();
    const { uid } = await requestEmail(site);
    expect(await retryDelays(site)).toEqual([]);
    expect(await failureEvents(site)).toMatchObject([{ reason: "mail_refused", uid }]);
  });

  test("by Cloudflare's free plan has its own reason, and the log has the error code and the fix", async () => {
    const site = cloudflareFailsWith("E_RECIPIENT_PLAN_RESTRICTED");
    await requestEmail(site);
    expect(await retryDelays(site)).toEqual([]);
    expect(await failureEvents(site)).toMatchObject([{ reason: "plan_restricted", uid: null }]);
    expect(log.mock.lastCall[0]).toMatch(/Workers Paid.*E_RECIPIENT_PLAN_RESTRICTED/);
  });

  test("is recorded as an event even if its user has been deleted", async () => {
    const ann = await signUp(openSite());
    await ok(ann.delete("/account"));
    const site = ann.site.with({ EMAIL: cloudflareFailsWith("E_RECIPIENT_SUPPRESSED").env.EMAIL });
    await site.deliver();
    expect(site.jobs).toEqual([]);
    expect(await failureEvents(site)).toMatchObject([{ reason: "mail_refused", uid: null }]);
  });

  test("is kept until its event is written", async () => {
    const site = cloudflareFailsWith("E_RECIPIENT_SUPPRESSED");
    await requestEmail(site);
    const restoreD1 = interceptD1(([{ text }], run) =>
      QUERY.writeEvent.test(text) ? Promise.reject(new Error("down")) : run(),
    );
    await site.deliver();
    restoreD1();
    expect(site.jobs).toHaveLength(1);
    await site.deliver();
    expect(site.jobs).toHaveLength(0);
    expect(await failureEvents(site)).toHaveLength(1);
  });
});

test.each([
  ["Cloudflare's day", () => cloudflareFailsWith("E_DAILY_LIMIT_EXCEEDED")],
  ["Resend's day", () => resendFailsWith(429, "daily_quota_exceeded")],
  ["Resend's month", () => resendFailsWith(429, "monthly_quota_exceeded")],
])(
  "an email over the quota of %s is tried at most five times in a day, once just after midnight",
  async (_, makeSite) => {
    const site = makeSite();
    passTime(DAY - (Math.floor(Date.now() / 1000) % DAY) + 20 * HOUR);
    await requestEmail(site);
    const delays = await retryDelays(site, { tries: 21, keptSeconds: DAY });
    expect(delays.length).toBeLessThanOrEqual(5);
    expect(Math.abs(delays[0] - 4 * HOUR - 300)).toBeLessThan(330);
    expect((await failureEvents(site))[0]).toMatchObject({ reason: "quota", uid: null });
  },
);

test.each([
  ["a domain that Cloudflare does not know", () => cloudflareFailsWith("E_SENDER_NOT_VERIFIED")],
  ["a domain that Resend does not know", () => resendFailsWith(403, "validation_error", "The domain is not verified.")],
  ["a wrong key", () => resendFailsWith(400, "validation_error", "API key is invalid")],
  ["a wrong sender", () => resendFailsWith(422, "validation_error", "Invalid `from` field.")],
])("an email with %s is retried, and the operator sees an event at once", async (_, makeSite) => {
  const site = makeSite();
  await requestEmail(site);
  expect(await retryDelays(site, { tries: 1 })).toHaveLength(1);
  expect(await failureEvents(site)).toMatchObject([{ reason: "sender_refused", uid: null }]);
});

describe("an outage", () => {
  test.each([
    ["too many requests in a second", () => resendFailsWith(429, "rate_limit_exceeded")],
    ["a failure at Resend", () => resendFailsWith(500, "application_error")],
    ["a code that is not known", () => cloudflareFailsWith("E_NEW")],
  ])("caused by %s is retried within seconds, and records no event", async (_, makeSite) => {
    const site = makeSite();
    await requestEmail(site);
    expect((await retryDelays(site, { tries: 1 }))[0]).toBeLessThanOrEqual(10);
    expect(await failureEvents(site)).toEqual([]);
  });

  test("gets eight attempts over more than ten hours, and then records an event", async () => {
    const site = cloudflareFailsWith("E_INTERNAL_SERVER_ERROR");
    await requestEmail(site);
    expect(sum((await retryDelays(site)).slice(0, 7))).toBeGreaterThan(10 * HOUR);
    expect(await failureEvents(site)).toMatchObject([{ reason: "unreachable", count: 1 }]);
  });

  test("with 20 retries configured uses at most ten attempts in the first day, and ends within four days", async () => {
    const site = cloudflareFailsWith("E_INTERNAL_SERVER_ERROR");
    await requestEmail(site);
    const delays = await retryDelays(site, { tries: 20 });
    expect(sum(delays.slice(0, 10))).toBeGreaterThan(DAY);
    expect(delays).toHaveLength(20);
    expect(sum(delays)).toBeLessThan(4 * DAY);
  });
});
