/** The limits on wrong passwords and codes. */
import type { Lock } from "../../../protocol/admin-shapes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { DAY } from "../../../protocol/time.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, Service } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { rateLimitError, reportAttempt, resetCounter } from "./count.ts";
import { networkOf } from "./network.ts";
import type { Limit } from "./throttle.ts";

export const CHALLENGE_SECONDS = 300;
const MAILED_CODES: Limit = { from: "anywhere", limit: 20, seconds: DAY };

/**
 * Reports a comparison that is already made. Over the limit, right and wrong get the same 429.
 * `name` is an address or a username. A budget that the two shared would show whose address a username has.
 */
export async function limitPasswords(c: Actor, name: string, wrong: boolean): Promise<void> {
  await countPassword(c, await passwordsOf(c, name), wrong);
}

/** Comes before the costly comparison, so every try counts. */
export async function limitPlaintextPasswords(c: Actor, name: string): Promise<void> {
  await countPassword(c, `typed ${await passwordsOf(c, name)}`, true);
}

async function countPassword(c: Actor, counter: string, strike: boolean): Promise<void> {
  const wait = await reportAttempt(c, counter, { source: networkOf(c.ip), strike }, passwordBudgets(c));
  if (wait > 0) throw rateLimitError(wait, "resetWorks");
}

function passwordBudgets({ settings }: Service): Limit[] {
  const { wrongPasswordsPerNetwork, wrongPasswordWindowSeconds, wrongPasswordsPerDay } = settings;
  return [
    { from: "source", limit: wrongPasswordsPerNetwork, seconds: wrongPasswordWindowSeconds },
    // Without this, one patient network could spend the whole day's budget and lock the owner out.
    { from: "source", limit: Math.floor(wrongPasswordsPerDay / 2), seconds: DAY },
    { from: "anywhere", limit: wrongPasswordsPerDay, seconds: DAY },
  ];
}

export async function resetPasswordCounters(service: Service, name: string): Promise<void> {
  const counter = await passwordsOf(service, name);
  await resetCounter(service, counter);
  if (service.settings.features.importedPasswords) await resetCounter(service, `typed ${counter}`);
}

/** For an authenticator's six digits. `challenge` is `undefined` while the app is being set up. */
export async function limitCodes(
  service: Service,
  uid: string,
  challenge: string | undefined,
  wrong: boolean,
): Promise<void> {
  const wait = await reportAttempt(service, await codesOf(uid), { source: challenge ?? "setup", strike: wrong }, [
    perChallenge(service),
    codesPerDay(service),
  ]);
  if (wait === 0) return;
  if (!challenge) throw rateLimitError(wait);
  throw wait > CHALLENGE_SECONDS ? rateLimitError(wait, "recoveryWorks") : startAgain(wait);
}

/** No budget for the day: nobody guesses 120 bits, and whoever has the password could spend it to keep the owner out. */
export async function limitRecoveryCodes(
  service: Service,
  uid: string,
  challenge: string,
  wrong: boolean,
): Promise<void> {
  const attempt = { source: challenge, strike: wrong };
  const wait = await reportAttempt(service, `recovery ${await codesOf(uid)}`, attempt, [perChallenge(service)]);
  if (wait > 0) throw startAgain(wait);
}

function perChallenge({ settings }: Service): Limit {
  return { from: "source", limit: settings.wrongCodesPerChallenge, seconds: CHALLENGE_SECONDS };
}

function codesPerDay({ settings }: Service): Limit {
  return { from: "anywhere", limit: settings.wrongCodesPerDay, seconds: DAY };
}

/** The challenge will have expired before it takes another code. */
function startAgain(retryAfterSeconds: number): ApiError {
  return new ApiError("rate_limited", { retryAfterSeconds, reason: "codesUsedUp" });
}

/** Reports a comparison that is already made. Over either limit, right and wrong get the same answer. */
export async function limitMailedCodes(
  service: Service,
  address: string,
  attempt: string,
  wrong: boolean,
): Promise<void> {
  // A right code counts here too, or the count would tell it from a wrong one while the day's limit refuses both.
  const tries: Limit = { from: "anywhere", limit: 5, seconds: DAY };
  if (await reportAttempt(service, `attempt ${attempt}`, { source: "", strike: true }, [tries]))
    throw codeExpiredError();
  if (
    await reportAttempt(service, await mailedCodesOf(service, address), { source: "", strike: wrong }, [MAILED_CODES])
  ) {
    throw new ApiError("invalid_credentials", { reason: "mailedCodesBlocked", field: "code" });
  }
}

export function codeExpiredError(): ApiError {
  return new ApiError("invalid_credentials", { reason: "mailedCodeOver", field: "code" });
}

/** Reports a look-up that is already made. A user code has 34 bits, and lasts 10 minutes (RFC 8628 §5.1). */
export async function limitUserCodes(service: Service, uid: string, wrong: boolean): Promise<void> {
  const budget: Limit = { from: "anywhere", limit: 10, seconds: 3600 };
  const wait = await reportAttempt(service, `user ${await codesOf(uid)}`, { source: "", strike: wrong }, [budget]);
  if (wait > 0) throw rateLimitError(wait);
}

export async function resetCodeCounter(service: Service, uid: string): Promise<void> {
  await resetCounter(service, await codesOf(uid));
}

export interface Counter {
  what: Lock["what"];
  name: string;
  budgets: Limit[];
}

/** Every count that can keep this user from signing in. */
export async function countersOf(service: Service, { uid, email, username }: UserRecord): Promise<Counter[]> {
  const prefixes = service.settings.features.importedPasswords ? ["", "typed "] : [""];
  async function passwords(what: Counter["what"], name: string): Promise<Counter[]> {
    const counter = await passwordsOf(service, name);
    return prefixes.map((prefix) => ({ what, name: prefix + counter, budgets: passwordBudgets(service) }));
  }
  return [
    ...(await passwords("password", email)),
    ...(username ? await passwords("username", username) : []),
    { what: "totp", name: await codesOf(uid), budgets: [codesPerDay(service)] },
    { what: "mailed_code", name: await mailedCodesOf(service, email), budgets: [MAILED_CODES] },
  ];
}

async function mailedCodesOf({ keyring }: Service, address: string): Promise<string> {
  return `mailed codes ${await emailDigest(keyring[0], address)}`;
}

/** Objects' names can be seen in Cloudflare's logs, so they are digests. */
async function passwordsOf({ keyring }: Service, name: string): Promise<string> {
  return `passwords ${await emailDigest(keyring[0], name)}`;
}

async function codesOf(uid: string): Promise<string> {
  return `codes ${await sha256(uid)}`;
}
