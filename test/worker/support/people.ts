import { TOTP } from "otpauth";
import { expect } from "vitest";
import { passTime } from "./clock.ts";

/** A fake for the browser's Argon2id, which cannot run in a Worker. The Worker only sees 43 characters anyway. */
export const hashOf = (password) => password.replace(/\W/g, "-").padEnd(43, "_");

export const HASH = hashOf("the password");
export const NEW_HASH = hashOf("a new password");
export const WRONG_HASH = hashOf("not the password");

let addressCount = 0;

export function newAddress() {
  addressCount += 1;
  return `person-${addressCount}@example.com`;
}

/** Asserts that the request succeeded, and returns the reply's body. */
export async function ok(request) {
  const reply = await request;
  expect(reply.outcome, reply.text).toMatch(/^20[02]$/);
  return reply.json;
}

/** A browser that is signed in as a new user, with their `email` and `uid` on it. */
export async function signUp(site, { email = newAddress(), verified = true, ...profile } = {}) {
  const browser = site.browser();
  await ok(browser.post("/register", { email, passwordHash: HASH, ...profile }));
  const link = await site.link(email, "verify");
  const [path, credentials] = verified ? ["/email/verify", link] : ["/login", { email }];
  const { user } = await ok(browser.post(path, { ...credentials, passwordHash: HASH }));
  return Object.assign(browser, { email, uid: user.uid });
}

export function tryLogin(site, email, passwordHash = HASH, options = {}) {
  return site.browser(options).post("/login", { email, passwordHash });
}

/** Signs the same user in from a new browser. */
export async function signInAgain({ site, email, uid }, body = {}, options = {}) {
  const browser = site.browser(options);
  const { session } = await ok(browser.post("/login", { email, passwordHash: HASH, ...body }));
  return Object.assign(browser, { email, uid, handle: session.handle });
}

/** Requests a `reset` or `magic-link` email, and returns its link. */
export async function requestLink({ site, email }, kind, body = {}) {
  await ok(site.browser().post(kind === "reset" ? "/password/forgot" : "/magic-link", { email, ...body }));
  return site.link(email, kind);
}

/** Requests a change to `email`, with `NEW_HASH` as the password hash, and returns the link that was sent there. */
export async function requestEmailChange(person, email) {
  await ok(person.post("/email/change", { email, currentPasswordHash: HASH, passwordHash: NEW_HASH }));
  return person.site.link(email, "confirm-email");
}

/** Invites an email address as the operator, and returns the link that was sent there. */
export async function invite(site, email, body = {}) {
  await ok(site.operator().post("/admin/invitations", { email, ...body }));
  return site.link(email, "invitation");
}

/** Enables TOTP. `nextCode` moves the clock to an unused time step, and returns that step's code. */
export async function enrolTotp(person) {
  const { secret } = await ok(person.post("/totp/setup"));
  const app = new TOTP({ secret });
  const { recoveryCodes } = await ok(person.post("/totp/enable", { code: app.generate() }));
  function nextCode() {
    passTime(30);
    return app.generate();
  }
  return { app, secret, recoveryCodes, nextCode };
}

/** The user's events, oldest first, as "type" or "type reason". */
export async function eventsOf({ site, uid }) {
  const { events } = await ok(site.operator().get(`/admin/events?uid=${uid}&limit=100`));
  return events.map(({ type, reason }) => [type, reason].filter(Boolean).join(" ")).reverse();
}

/** How many of these replies had each outcome. */
export async function tally(requests) {
  const counts = {};
  for (const { outcome } of await Promise.all(requests)) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
