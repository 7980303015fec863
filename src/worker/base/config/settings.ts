import { DAY } from "../../../protocol/time.ts";
import { readResources, readScopes } from "./access.ts";
import { readOrgRoles } from "./org-roles.ts";
import { readSecondFactorRule, readSignup } from "./policy.ts";
import type { SettingsReader } from "./reader.ts";
import { readSite } from "./site.ts";
import { readWebhook } from "./webhook.ts";

const HOUR = 3600;
/** Browsers keep no cookie longer. */
const LONGEST = 400 * DAY;
const SECRET_HINT = "Make one with `openssl rand -base64 32` and set it with `npx splitkey secret NAME`.";

/** What the core needs. A method or feature adds its own members, in its settings.ts. */
export interface Settings extends CoreSettings {
  /** The name of each provider that is set up, by its id. */
  providerNames: ReadonlyMap<string, string>;
}

type CoreSettings = ReturnType<typeof readCoreSettings>;

export function readCoreSettings(read: SettingsReader) {
  const [orgs, usersCreateOrgs] = [read.flag("ORGS_ENABLED", false), read.flag("USERS_CREATE_ORGS", true)];
  const features = {
    passkeys: read.flag("PASSKEYS_ENABLED", true),
    totp: read.flag("TOTP_ENABLED", true),
    magicLink: read.flag("MAGIC_LINK_ENABLED", true),
    usernames: read.flag("USERNAMES_ENABLED", false),
    importedPasswords: read.flag("IMPORTED_PASSWORDS", false),
    oauth: read.flag("OAUTH_ENABLED", false),
    apiKeys: read.flag("API_KEYS_ENABLED", false),
    orgs,
    createOrgs: orgs && usersCreateOrgs,
  };
  return {
    ...readSite(read),
    ...readNumbers(read),
    /** Newest first. */
    secrets: readSecrets(read),
    features,
    scopes: readScopes(read),
    resources: readResources(read),
    orgRoles: readOrgRoles(read),
    signup: readSignup(read),
    requireSecondFactor: readSecondFactorRule(read, features),
    /** Whether ending other sign-ins takes level `fresh`. */
    freshToEndSessions: read.flag("FRESH_TO_END_SESSIONS", false),
    webhook: readWebhook(read),
    turnstile: readTurnstile(read),
    serviceToken: readBearerToken(read, "SERVICE_TOKEN"),
    adminToken: readBearerToken(read, "ADMIN_TOKEN"),
  };
}

export const MAX_CACHE_SECONDS = DAY;

function readNumbers(read: SettingsReader) {
  return {
    sessionIdleSeconds: read.integer("SESSION_IDLE_SECONDS", DAY, 1, LONGEST),
    rememberIdleSeconds: read.integer("REMEMBER_IDLE_SECONDS", 14 * DAY, 1, LONGEST),
    sessionMaxSeconds: read.integer("SESSION_MAX_SECONDS", 30 * DAY, 1, LONGEST),
    verifyLinkSeconds: read.integer("VERIFY_LINK_SECONDS", DAY, 1, 30 * DAY),
    resetLinkSeconds: read.integer("RESET_LINK_SECONDS", HOUR, 1, DAY),
    invitationSeconds: read.integer("INVITATION_SECONDS", 7 * DAY, 1, 90 * DAY),
    totpDriftSteps: read.integer("TOTP_DRIFT_STEPS", 1, 0, 1),
    // A change to a user calls each of their tokens, and one request may make 1,000 such calls.
    maxSessions: read.integer("MAX_SESSIONS", 50, 1, 500),
    memoryCacheSeconds: read.integer("USER_LEASE_SECONDS", 10, 0, 300),
    // Whoever has set the lease has said how stale a check may be.
    storedCacheSeconds: read.integer(
      "USER_COPY_SECONDS",
      read.text("USER_LEASE_SECONDS") ? 0 : HOUR,
      0,
      MAX_CACHE_SECONDS,
    ),
    wrongPasswordsPerNetwork: read.integer("WRONG_PASSWORDS_PER_NETWORK", 10, 1, 1000),
    wrongPasswordWindowSeconds: read.integer("WRONG_PASSWORD_WINDOW_SECONDS", 900, 1, DAY),
    wrongPasswordsPerDay: read.integer("WRONG_PASSWORDS_PER_DAY", 100, 2, 10000),
    wrongCodesPerChallenge: read.integer("WRONG_CODES_PER_CHALLENGE", 5, 1, 100),
    wrongCodesPerDay: read.integer("WRONG_CODES_PER_DAY", 20, 1, 1000),
    linkMailsPerHour: read.integer("LINK_MAILS_PER_HOUR", 5, 1, 1000),
    invitationsPerDay: read.integer("ORG_INVITATIONS_PER_DAY", 100, 1, 10000),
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

function readBearerToken(read: SettingsReader, name: string): string | undefined {
  const token = read.text(name);
  return token && token.length < 32 ? read.reject(name, `needs at least 32 characters. ${SECRET_HINT}`) : token;
}

function readTurnstile(read: SettingsReader): { siteKey: string; secret: string } | undefined {
  if (!read.text("TURNSTILE_SITE_KEY") && !read.text("TURNSTILE_SECRET")) return undefined;
  const hint = "Turnstile needs both TURNSTILE_SITE_KEY and TURNSTILE_SECRET: set both or neither.";
  return { siteKey: read.required("TURNSTILE_SITE_KEY", hint), secret: read.required("TURNSTILE_SECRET", hint) };
}
