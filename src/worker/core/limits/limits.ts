import { Refusal, reach } from "../../../protocol/refusal.ts";
import { reasons } from "../../../protocol/texts/en/errors.ts";
import { addressDigest } from "../../base/crypto/keyring.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, Service } from "../../base/service.ts";
import { networkOf } from "./network.ts";
import type { Attempt, Budget, Throttle } from "./throttle.ts";

declare module "../../base/env.ts" {
  interface Env {
    THROTTLES: DurableObjectNamespace<Throttle>;
    WRITE_LIMIT: RateLimit;
  }
}

const DAY = 86400;
export const CHALLENGE_SECONDS = 300;
/** Longer than an ID token can pass the check of its age. */
const ID_TOKEN_SECONDS = 900;

/** The first shield: approximate, and it touches no storage. `who` is a network or a sign-in. */
export async function mayWrite({ env }: Service, who: string): Promise<boolean> {
  return (await reach(() => env.WRITE_LIMIT.limit({ key: who }))).success;
}

export async function limitWrites(service: Service, who: string): Promise<void> {
  if (!(await mayWrite(service, who))) throw tooMany(60);
}

/**
 * Reports a comparison that is already made. Over the limit, right and wrong get the same 429.
 * `name` is an address or a username. A budget that the two shared would show whose address a username has.
 */
export async function limitPasswords(c: Actor, name: string, wrong: boolean): Promise<void> {
  await countPassword(c, await passwordsOf(c, name), wrong);
}

/** Comes before the costly comparison, so every try counts. */
export async function limitTypedPasswords(c: Actor, name: string): Promise<void> {
  await countPassword(c, `typed ${await passwordsOf(c, name)}`, true);
}

async function countPassword(c: Actor, counter: string, strike: boolean): Promise<void> {
  const { wrongPasswordsPerNetwork, wrongPasswordWindowSeconds, wrongPasswordsPerDay } = c.settings;
  const wait = await report(c, counter, { source: networkOf(c.ip), strike }, [
    { from: "source", limit: wrongPasswordsPerNetwork, seconds: wrongPasswordWindowSeconds },
    // Without this, one patient network could spend the whole day's budget and lock the owner out.
    { from: "source", limit: Math.floor(wrongPasswordsPerDay / 2), seconds: DAY },
    { from: "anywhere", limit: wrongPasswordsPerDay, seconds: DAY },
  ]);
  if (wait > 0) throw tooMany(wait, "resetWorks");
}

export async function forgetWrongPasswords(service: Service, name: string): Promise<void> {
  const counter = await passwordsOf(service, name);
  await forget(service, counter);
  if (service.settings.features.importedPasswords) await forget(service, `typed ${counter}`);
}

/** For an authenticator's six digits. `challenge` is `undefined` while the app is being set up. */
export async function limitCodes(
  service: Service,
  uid: string,
  challenge: string | undefined,
  wrong: boolean,
): Promise<void> {
  const wait = await report(service, await codesOf(uid), { source: challenge ?? "setup", strike: wrong }, [
    perChallenge(service),
    { from: "anywhere", limit: service.settings.wrongCodesPerDay, seconds: DAY },
  ]);
  if (wait === 0) return;
  if (!challenge) throw tooMany(wait);
  throw wait > CHALLENGE_SECONDS ? tooMany(wait, "recoveryWorks") : startAgain(wait);
}

/** No budget for the day: nobody guesses 120 bits, and whoever has the password could spend it to keep the owner out. */
export async function limitRecoveryCodes(
  service: Service,
  uid: string,
  challenge: string,
  wrong: boolean,
): Promise<void> {
  const attempt = { source: challenge, strike: wrong };
  const wait = await report(service, `recovery ${await codesOf(uid)}`, attempt, [perChallenge(service)]);
  if (wait > 0) throw startAgain(wait);
}

function perChallenge({ settings }: Service): Budget {
  return { from: "source", limit: settings.wrongCodesPerChallenge, seconds: CHALLENGE_SECONDS };
}

/** The challenge will have expired before it takes another code. */
function startAgain(retryAfterSeconds: number): Refusal {
  return new Refusal("rate_limited", { retryAfterSeconds, reason: "codesUsedUp" });
}

/** Reports a comparison that is already made. Over either limit, right and wrong get the same answer. */
export async function limitMailedCodes(
  service: Service,
  address: string,
  attempt: string,
  wrong: boolean,
): Promise<void> {
  // A right code counts here too, or the count would tell it from a wrong one while the day's limit refuses both.
  const tries: Budget = { from: "anywhere", limit: 5, seconds: DAY };
  if (await report(service, `attempt ${attempt}`, { source: "", strike: true }, [tries])) throw codeOver();
  const name = `mailed codes ${await addressDigest(service.keyring[0], address)}`;
  if (await report(service, name, { source: "", strike: wrong }, [{ from: "anywhere", limit: 20, seconds: DAY }])) {
    throw new Refusal("invalid_credentials", { reason: "mailedCodesBlocked", field: "code" });
  }
}

export function codeOver(): Refusal {
  return new Refusal("invalid_credentials", { reason: "mailedCodeOver", field: "code" });
}

/** Reports a look-up that is already made. A user code has 34 bits, and lasts 10 minutes (RFC 8628 §5.1). */
export async function limitUserCodes(service: Service, uid: string, wrong: boolean): Promise<void> {
  const budget: Budget = { from: "anywhere", limit: 10, seconds: 3600 };
  const wait = await report(service, `user ${await codesOf(uid)}`, { source: "", strike: wrong }, [budget]);
  if (wait > 0) throw tooMany(wait);
}

/** For the clients that a stranger can make known, by registering one or naming its metadata document. */
export async function limitNewClients(c: Actor): Promise<void> {
  const name = `clients ${await addressDigest(c.keyring[0], networkOf(c.ip))}`;
  const wait = await report(c, name, { source: "", strike: true }, [{ from: "anywhere", limit: 60, seconds: 3600 }]);
  if (wait > 0) throw tooMany(wait);
}

export async function forgetWrongCodes(service: Service, uid: string): Promise<void> {
  await forget(service, await codesOf(uid));
}

/** A job that is tried again counts once. */
export async function mayMail(service: Service, address: string, jobId: string, isReset = false): Promise<boolean> {
  const digest = await addressDigest(service.keyring[0], address);
  // An hour's first reset link always goes, so a stranger who asks for other mails cannot keep the owner from it.
  const isFirstReset = isReset && (await countMail(service, `first reset ${digest}`, jobId, 1)) === 0;
  return (await countMail(service, `mail ${digest}`, jobId)) === 0 || isFirstReset;
}

/**
 * For someone who is signed in, and so may be told that no mail will come. `whose` is their own address, whose count
 * `mayMail` then shares, or else their uid: another address's count would show whether it has an account.
 */
export async function limitMails(service: Service, whose: string, jobId: string): Promise<void> {
  const wait = await countMail(service, `mail ${await addressDigest(service.keyring[0], whose)}`, jobId);
  if (wait > 0) throw tooMany(wait);
}

function countMail(
  service: Service,
  name: string,
  jobId: string,
  limit = service.settings.linkMailsPerHour,
): Promise<number> {
  const attempt = { source: jobId, strike: true, repeatsAreFree: true };
  return report(service, name, attempt, [{ from: "anywhere", limit, seconds: 3600 }]);
}

/** True the first time only. The signature is left out: an ECDSA one can be altered and still verify. */
export async function spendIdToken(service: Service, idToken: string): Promise<boolean> {
  const name = `id token ${await sha256(idToken.slice(0, idToken.lastIndexOf(".")))}`;
  const once: Budget = { from: "anywhere", limit: 1, seconds: ID_TOKEN_SECONDS };
  return (await report(service, name, { source: "", strike: true }, [once])) === 0;
}

/** Objects' names can be seen in Cloudflare's logs, so they are digests. */
async function passwordsOf({ keyring }: Service, name: string): Promise<string> {
  return `passwords ${await addressDigest(keyring[0], name)}`;
}

async function codesOf(uid: string): Promise<string> {
  return `codes ${await sha256(uid)}`;
}

/** Says how long, and with `reason` what works meanwhile. */
function tooMany(retryAfterSeconds: number, reason?: "resetWorks" | "recoveryWorks"): Refusal {
  const minutes = Math.ceil(retryAfterSeconds / 60);
  const message = `Too many attempts. Try again in ${minutes} min. ${reason ? reasons[reason] : ""}`.trim();
  return new Refusal("rate_limited", { retryAfterSeconds, reason, message });
}

function report({ env }: Service, name: string, attempt: Attempt, budgets: Budget[]): Promise<number> {
  return reach(() => env.THROTTLES.getByName(name).report(attempt, budgets));
}

function forget({ env }: Service, name: string): Promise<void> {
  return reach(() => env.THROTTLES.getByName(name).destroy());
}
