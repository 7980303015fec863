import { isRefusal } from "../../../protocol/refusal.ts";
import type { Actor } from "../../base/service.ts";
import { precondition, type Statement, sql } from "../../base/store/database.ts";
import { findUserByEmail } from "../../base/store/users.ts";
import { type Batch, publish, together } from "./publish.ts";
import { removalOfUnverified } from "./remove.ts";
import { awaitsProof, isInvited } from "./signup.ts";

/**
 * Commits the withdrawal of an invitation. An unverified account that was registered under it goes too, since its
 * verification link would still let it in. It stays if another invitation is open.
 */
export async function uninvite(
  c: Actor,
  { email, createdAt }: { email: string; createdAt: number },
  withdrawal: Batch,
): Promise<void> {
  const holder = await findUserByEmail(c.env.DB, email);
  const asRead = precondition(sql`(SELECT uid FROM users WHERE email = ${email}) IS ${holder?.uid}`);
  const checking = (condition: Statement): Batch => ({ uids: [], writes: [condition], jobs: [] });
  if (!holder || holder.suspended || holder.createdAt < createdAt || !awaitsProof(c, holder)) {
    return publish(c, together(checking(asRead), withdrawal));
  }
  const stillInvited = isInvited(c, email);
  try {
    const eviction = await removalOfUnverified(c, [holder]);
    await publish(
      c,
      together(checking(asRead), eviction, withdrawal, checking(precondition(sql`NOT ${stillInvited}`))),
    );
  } catch (error) {
    if (!isRefusal(error, "conflict")) throw error;
    await publish(c, together(withdrawal, checking(precondition(stillInvited))));
  }
}
