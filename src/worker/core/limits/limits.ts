import { orUnavailable } from "../../../protocol/api-error.ts";
import { DAY } from "../../../protocol/time.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, Service } from "../../base/service.ts";
import { rateLimitError, reportAttempt } from "./count.ts";
import { networkOf } from "./network.ts";
import type { Limit } from "./throttle.ts";

declare module "../../base/env.ts" {
  interface Env {
    WRITE_LIMIT: RateLimit;
  }
}

/** Longer than an ID token can pass the check of its age. */
const ID_TOKEN_SECONDS = 900;

/** The first shield: approximate, and it touches no storage. `who` is a network or a sign-in. */
export async function mayWrite({ env }: Service, who: string): Promise<boolean> {
  return (await orUnavailable(() => env.WRITE_LIMIT.limit({ key: who }))).success;
}

export async function limitWrites(service: Service, who: string): Promise<void> {
  if (!(await mayWrite(service, who))) throw rateLimitError(60);
}

/** For the clients that a stranger can make known, by registering one or naming its metadata document. */
export async function limitNewClients(c: Actor): Promise<void> {
  const name = `clients ${await emailDigest(c.keyring[0], networkOf(c.ip))}`;
  const wait = await reportAttempt(c, name, { source: "", strike: true }, [
    { from: "anywhere", limit: 60, seconds: 3600 },
  ]);
  if (wait > 0) throw rateLimitError(wait);
}

/** True the first time only. The signature is left out: an ECDSA one can be altered and still verify. */
export async function spendIdToken(service: Service, idToken: string): Promise<boolean> {
  const name = `id token ${await sha256(idToken.slice(0, idToken.lastIndexOf(".")))}`;
  const once: Limit = { from: "anywhere", limit: 1, seconds: ID_TOKEN_SECONDS };
  return (await reportAttempt(service, name, { source: "", strike: true }, [once])) === 0;
}

/** A slug is used up for good, so one user must not run through them all. */
export async function limitSlugs(service: Service, uid: string): Promise<void> {
  const budget: Limit = { from: "anywhere", limit: 200, seconds: DAY };
  const wait = await reportAttempt(service, `slugs ${await sha256(uid)}`, { source: "", strike: true }, [budget]);
  if (wait > 0) throw rateLimitError(wait);
}
