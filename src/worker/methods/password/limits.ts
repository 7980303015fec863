/**
 * The limits on wrong passwords. `name` is an email address or a username. Each has its own counter, because a shared
 * one would reveal which email address a username belongs to.
 */

import { DAY } from "../../../protocol/time.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import type { Actor, Service } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { LoginCounter } from "../../core/limits/limits.ts";
import { rateLimitError, reportAttempt } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import type { Limit } from "../../core/limits/throttle.ts";

/** Call this after comparing the password. Over the limit, a right password and a wrong one get the same 429. */
export async function limitPasswords(c: Actor, name: string, isWrong: boolean): Promise<void> {
  await countAttempt(c, await counterName(c, name), isWrong);
}

/** Call this before checking an imported hash. That check is expensive, so every attempt counts. */
export async function limitPlaintextPasswords(c: Actor, name: string): Promise<void> {
  await countAttempt(c, PLAINTEXT_PREFIX + (await counterName(c, name)), true);
}

export async function listPasswordCounters(service: Service, { email, username }: UserRecord): Promise<LoginCounter[]> {
  const prefixes = service.settings.password.acceptsImported ? ["", PLAINTEXT_PREFIX] : [""];
  async function countersFor(what: LoginCounter["what"], name: string): Promise<LoginCounter[]> {
    const counter = await counterName(service, name);
    return prefixes.map((prefix) => ({ what, name: prefix + counter, limits: passwordLimits(service) }));
  }
  return [...(await countersFor("password", email)), ...(username ? await countersFor("username", username) : [])];
}

/** This is part of the names of stored counters. */
const PLAINTEXT_PREFIX = "typed ";

async function counterName({ keyring }: Service, name: string): Promise<string> {
  return `passwords ${await emailDigest(keyring[0], name)}`;
}

async function countAttempt(c: Actor, counter: string, isCounted: boolean): Promise<void> {
  const wait = await reportAttempt(c, counter, { source: networkOf(c.ip), strike: isCounted }, passwordLimits(c));
  if (wait > 0) throw rateLimitError(wait, "resetWorks");
}

function passwordLimits({ settings }: Service): Limit[] {
  const { wrongPerNetwork, wrongWindowSeconds, wrongPerDay } = settings.password;
  return [
    { from: "source", limit: wrongPerNetwork, seconds: wrongWindowSeconds },
    // Without this, one patient attacker could use up the whole day's limit from one IP address and lock the owner out.
    { from: "source", limit: Math.floor(wrongPerDay / 2), seconds: DAY },
    { from: "anywhere", limit: wrongPerDay, seconds: DAY },
  ];
}
