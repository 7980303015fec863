import { asciiDomain, normalizeText } from "../../../protocol/email.ts";
import { DAY } from "../../../protocol/time.ts";
import type { SettingsReader } from "./reader.ts";
import { readSite } from "./site.ts";
import { readWebhook } from "./webhook.ts";

const HOUR = 3600;
/** Browsers keep no cookie longer than this. */
const MAX_COOKIE_SECONDS = 400 * DAY;
const SECRET_HINT = "Make one with `openssl rand -base64 32` and set it with `npx splitkey secret NAME`.";

/** The upper limit of `USER_COPY_SECONDS`. */
export const MAX_CACHE_SECONDS = DAY;

/** Each feature adds its own members to this interface, next to the function that reads them. */
export interface Settings extends CoreSettings {
  /** The display name of each identity provider, by its id. */
  providerNames: ReadonlyMap<string, string>;
}

export type CoreSettings = ReturnType<typeof readCoreSettings>;

export interface SignupPolicy {
  inviteOnly: boolean;
  /** In ASCII, like the domain of a canonical email address. An empty list allows every domain. */
  domains: string[];
}

export function readCoreSettings(read: SettingsReader) {
  return {
    ...readSite(read),
    ...readNumbers(read),
    /** Newest first. */
    secrets: readSecrets(read),
    signup: readSignupPolicy(read),
    requireSecondFactor: read.flag("REQUIRE_SECOND_FACTOR", false),
    /** Whether ending other sessions needs level `fresh`. */
    freshToEndSessions: read.flag("FRESH_TO_END_SESSIONS", false),
    webhook: readWebhook(read),
    turnstile: readTurnstile(read),
    serviceToken: readBearerToken(read, "SERVICE_TOKEN"),
    adminToken: readBearerToken(read, "ADMIN_TOKEN"),
  };
}

function readNumbers(read: SettingsReader) {
  // An operator who has set USER_LEASE_SECONDS has chosen how stale a check may be, so the stored cache defaults to off.
  const defaultCacheSeconds = read.text("USER_LEASE_SECONDS") ? 0 : HOUR;
  return {
    sessionIdleSeconds: read.integer("SESSION_IDLE_SECONDS", DAY, 1, MAX_COOKIE_SECONDS),
    rememberIdleSeconds: read.integer("REMEMBER_IDLE_SECONDS", 14 * DAY, 1, MAX_COOKIE_SECONDS),
    sessionMaxSeconds: read.integer("SESSION_MAX_SECONDS", 30 * DAY, 1, MAX_COOKIE_SECONDS),
    verifyLinkSeconds: read.integer("VERIFY_LINK_SECONDS", DAY, 1, 30 * DAY),
    resetLinkSeconds: read.integer("RESET_LINK_SECONDS", HOUR, 1, DAY),
    // A change to a user calls each of their tokens, and Cloudflare allows one request 1,000 such calls.
    maxSessions: read.integer("MAX_SESSIONS", 50, 1, 500),
    memoryCacheSeconds: read.integer("USER_LEASE_SECONDS", 10, 0, 300),
    storedCacheSeconds: read.integer("USER_COPY_SECONDS", defaultCacheSeconds, 0, MAX_CACHE_SECONDS),
    linkMailsPerHour: read.integer("LINK_MAILS_PER_HOUR", 5, 1, 1000),
    databaseLimitMb: read.integer("DATABASE_LIMIT_MB", 8000, 1, 1_000_000),
    eventRetentionDays: read.integer("EVENT_RETENTION_DAYS", 90, 1, 3650),
    unverifiedRetentionDays: read.integer("UNVERIFIED_RETENTION_DAYS", 30, 1, 3650),
  };
}

function readSecrets(read: SettingsReader): string[] {
  const secrets = read.list("SECRET");
  if (secrets.length === 0) {
    read.reject("SECRET", `is not set. ${SECRET_HINT} Keep a copy: if it is lost, everyone must reset.`);
  }
  if (secrets.some((secret) => secret.length < 32)) {
    read.reject("SECRET", `needs at least 32 characters in each comma-separated entry. ${SECRET_HINT}`);
  }
  return secrets;
}

function readSignupPolicy(read: SettingsReader): SignupPolicy {
  const mode = read.text("SIGNUP") ?? "open";
  if (!/^(open|invite)$/i.test(mode)) read.reject("SIGNUP", `must be "open" or "invite", not "${mode}".`);
  const entries = read.list("SIGNUP_DOMAINS", /[\s,;[\]]/);
  const domains = entries.flatMap((entry) => {
    const fix = `takes whole domains, such as example.com, not "${entry}". List each subdomain by itself.`;
    return asciiDomain(normalizeText(entry).replace(/^@|\.$/g, "")) ?? read.reject("SIGNUP_DOMAINS", fix) ?? [];
  });
  return { inviteOnly: mode.toLowerCase() !== "open", domains };
}

function readBearerToken(read: SettingsReader, name: string): string | undefined {
  const token = read.text(name);
  return token && token.length < 32 ? read.reject(name, `needs at least 32 characters. ${SECRET_HINT}`) : token;
}

function readTurnstile(read: SettingsReader): { siteKey: string; secret: string } | undefined {
  if (!read.text("TURNSTILE_SITE_KEY") && !read.text("TURNSTILE_SECRET")) return undefined;
  const hint = "Turnstile needs both TURNSTILE_SITE_KEY and TURNSTILE_SECRET: set both or neither.";
  return { siteKey: read.required("TURNSTILE_SITE_KEY", hint), secret: read.required("TURNSTILE_SECRET", hint) };
}
