/**
 * What users did with a release, and what they do after the upgrade. Each story in `stories/` fills the storage
 * through the release's own client, and returns the steps that use the stored data again, by test name.
 *
 * A story groups its steps by when they run: `beforeJobs` first, `afterQueue` once the messages on the queue are
 * delivered, and `afterSchedule` once the cron trigger has also sent the jobs in the outbox.
 *
 * The assertions in the stories run while recording: they make sure that each step records what its name says.
 */
import { ISSUER, WEBHOOK_URL } from "./external-services.ts";
import { accountsStory } from "./stories/accounts.ts";
import { factorsStory } from "./stories/factors.ts";
import { importsStory } from "./stories/imports.ts";
import { jobsStory } from "./stories/jobs.ts";
import { mailStory } from "./stories/mail.ts";
import { oauthStory, RESOURCE } from "./stories/oauth.ts";
import { largeOrgsStory, orgsStory } from "./stories/orgs.ts";
import { providersStory } from "./stories/providers.ts";

/** All other settings keep their defaults, because stored passwords depend on the default cost. */
export const SETTINGS = {
  PUBLIC_URL: "https://example.com",
  SECRET: "a-secret-for-tests-and-for-nothing-else",
  PASSWORD_SALT: "example-salt",
  ADMIN_TOKEN: "an-admin-token-for-tests-and-nothing-else",
  SERVICE_TOKEN: "a-service-token-for-tests-and-nothing-else",
  MAIL_TRANSPORT: "resend",
  MAIL_FROM: "login@example.com",
  RESEND_API_KEY: "re_for_tests",
  WEBHOOK_URL,
  WEBHOOK_SECRET: `whsec_${btoa("a-webhook-secret-for-tests-alone")}`,
  WEBHOOK_EVENTS: "*",
  OPENID_PROVIDERS: JSON.stringify({
    acme: { issuer: ISSUER, clientId: "splitkey", trustEmail: true, idTokenLogin: true },
  }),
  OPENID_ACME_SECRET: "a-client-secret",
  // Email addresses at guest.example need an invitation.
  SIGNUP_DOMAINS: "example.com, example.org, xn--bcher-kva.example",
  USERNAMES_ENABLED: "true",
  IMPORTED_PASSWORDS: "true",
  OAUTH_ENABLED: "true",
  OAUTH_OPEN_CLIENTS: "true",
  OAUTH_RESOURCES: RESOURCE,
  OAUTH_SCOPES: JSON.stringify({ "notes:read": "Read your notes", "notes:write": "Change your notes" }),
  API_KEYS_ENABLED: "true",
  ORGS_ENABLED: "true",
  ORG_ROLES: JSON.stringify({ editor: ["notes:read", "notes:write"], member: ["notes:read"] }),
};

const STORIES = [
  accountsStory,
  factorsStory,
  providersStory,
  mailStory,
  importsStory,
  oauthStory,
  orgsStory,
  largeOrgsStory,
  jobsStory,
];

/** Fills the storage. Returns the steps of each phase, and the user whom the current client signs in as. */
export async function runStories(recorder) {
  const stories = [];
  for (const story of STORIES) stories.push(await story(recorder));

  // The schedule only sends jobs that are over a minute old. What lasts less than a minute is done after this pause.
  await recorder.advanceClock(120);
  for (const story of stories) await story.justBeforeUpgrade?.();

  const stepsOf = (phase) => stories.flatMap((story) => Object.entries(story[phase] ?? {}));
  return { stepsOf, person: stories.find((story) => story.person).person };
}
