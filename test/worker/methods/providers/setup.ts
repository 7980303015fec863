import { vi } from "vitest";
import { holdNextAnswer } from "../../support/calls.ts";
import { newAddress, ok } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { mockProvider } from "./mock-provider.ts";

/** Opens a site that is configured with all of these mock providers. */
export function siteWith(...providers) {
  const variables = providers.map((provider) => provider.variables);
  const OPENID_PROVIDERS = Object.assign({}, ...variables.map((each) => each.OPENID_PROVIDERS));
  return openSite(Object.assign({}, ...variables, { OPENID_PROVIDERS }));
}

/** Returns a mock of a custom issuer with `trustEmail` on, a site that uses it, and a browser. */
export async function openAcme(options = {}, server = {}) {
  const acme = await mockProvider({ options: { name: "Acme", trustEmail: true, ...options }, ...server });
  const site = siteWith(acme);
  return { acme, site, browser: site.browser() };
}

/** Returns the ID token claims of a new user, with a unique subject and email address. */
export function newClaims(claims = {}) {
  return { sub: crypto.randomUUID(), email: newAddress(), email_verified: true, name: "Ann", ...claims };
}

/** Captures console output. The returned function gives everything that has been logged so far. */
export function watchLog() {
  const lines = [];
  for (const level of ["debug", "info", "log", "warn", "error"]) {
    vi.spyOn(console, level).mockImplementation((...parts) => lines.push(parts.join(" ")));
  }
  return () => lines.join("\n");
}

/** Returns the subject lines of the emails that were sent to a user. */
export async function emailSubjects({ site, email }) {
  return (await site.mailsTo(email)).map(({ subject }) => subject);
}

/** Pauses `slow` just after its first D1 read that matches `read`, runs `quick`, and returns the response of `slow`. */
export async function raceAfterRead(slow, read, quick) {
  const held = holdNextAnswer(read);
  const reply = slow();
  await held.reached();
  await ok(quick()).finally(held.release);
  return reply;
}
