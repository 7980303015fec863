import { DAY } from "../../../protocol/time.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { rateLimitError, reportAttempt } from "./count.ts";
import type { Limit } from "./throttle.ts";

/** A job that is tried again counts once. */
export async function mayMail(service: Service, address: string, jobId: string, isReset = false): Promise<boolean> {
  const digest = await emailDigest(service.keyring[0], address);
  // An hour's first reset link always goes, so a stranger who asks for other mails cannot keep the owner from it.
  const isFirstReset = isReset && (await countMail(service, `first reset ${digest}`, jobId, 1)) === 0;
  return (await countMail(service, `mail ${digest}`, jobId)) === 0 || isFirstReset;
}

/**
 * For someone who is signed in, and so may be told that no mail will come. `whose` is their own address, whose count
 * `mayMail` then shares, or else their uid: another address's count would show whether it has an account.
 */
export async function limitMails(service: Service, whose: string, jobId: string): Promise<void> {
  const wait = await countMail(service, `mail ${await emailDigest(service.keyring[0], whose)}`, jobId);
  if (wait > 0) throw rateLimitError(wait);
}

function countMail(
  service: Service,
  name: string,
  jobId: string,
  limit = service.settings.linkMailsPerHour,
): Promise<number> {
  const attempt = { source: jobId, strike: true, repeatsAreFree: true };
  return reportAttempt(service, name, attempt, [{ from: "anywhere", limit, seconds: 3600 }]);
}

/**
 * An invitation carries typed text to a stranger. The count for an address is each inviter's own: a shared one would
 * let anyone block the invitations to it. The operator has no `uid`, and no limit for the day.
 */
export async function limitInvitations(service: Service, uid: string | undefined, address: string): Promise<void> {
  await limitMails(service, `invitation ${uid} ${address}`, randomKey());
  if (!uid) return;
  const budget: Limit = { from: "anywhere", limit: service.settings.invitationsPerDay, seconds: DAY };
  const wait = await reportAttempt(service, `invitations ${await sha256(uid)}`, { source: "", strike: true }, [budget]);
  if (wait > 0) throw rateLimitError(wait);
}
