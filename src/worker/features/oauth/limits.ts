import { emailDigest } from "../../base/crypto/keyring.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, Service } from "../../base/service.ts";
import { requireUnderLimit } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";

/** Limits the clients that anyone can create, by registering one or by naming its metadata document. */
export async function limitNewClients(c: Actor): Promise<void> {
  const counter = `clients ${await emailDigest(c.keyring[0], networkOf(c.ip))}`;
  await requireUnderLimit(c, counter, { limit: 60, seconds: 3600 });
}

/** Call this after looking the code up. A user code has only 34 bits, and lasts 10 minutes (RFC 8628 §5.1). */
export async function limitUserCodes(service: Service, uid: string, isWrong: boolean): Promise<void> {
  await requireUnderLimit(service, `user codes ${await sha256(uid)}`, { limit: 10, seconds: 3600 }, isWrong);
}
