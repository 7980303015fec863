import { DAY } from "../../../protocol/time.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { requireUnderLimit } from "../../core/limits/limits.ts";
import { limitMails } from "../../core/limits/mails.ts";

/** A slug can never be used again, so one user must not be able to use up many. */
export async function limitSlugs(service: Service, uid: string): Promise<void> {
  await requireUnderLimit(service, `slugs ${await sha256(uid)}`, { limit: 200, seconds: DAY });
}

/**
 * An invitation sends user-supplied text to any email address, so it could be used for spam. Each inviter has their
 * own counter for an email address, because a shared counter would let anyone block invitations to it. The operator has
 * no `uid`, and no daily limit.
 */
export async function limitInvitations(service: Service, uid: string | undefined, email: string): Promise<void> {
  await limitMails(service, `invitation ${uid} ${email}`, randomKey());
  if (!uid) return;
  const limit = service.settings.orgs.invitationsPerDay;
  await requireUnderLimit(service, `invitations ${await sha256(uid)}`, { limit, seconds: DAY });
}
