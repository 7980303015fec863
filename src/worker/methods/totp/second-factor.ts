import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { normalizeCode } from "../../../protocol/fields.ts";
import { sameDigest } from "../../base/crypto/compare.ts";
import type { Actor } from "../../base/service.ts";
import { all } from "../../base/store/database.ts";
import type { FullUser } from "../../base/store/users.ts";
import { recordMergedEvent } from "../../core/limits/limits.ts";
import { changeUser } from "../../core/users/change.ts";
import { limitCodes, limitRecoveryCodes } from "./limits.ts";
import { RECOVERY_CODE_LENGTH, recoveryDigest } from "./recovery.ts";
import { listRecoveryCodes, spendRecoveryCode, spendTotpStep } from "./store.ts";
import { openTotp, sealTotp, stepOfCode } from "./totp.ts";

/** Uses up a TOTP code or a recovery code, or refuses. A wrong one counts against the limits and removes nothing. */
export async function spendCode(c: Actor, user: FullUser, challengeId: string, code: string): Promise<void> {
  const { uid, totpSealed } = user;
  if (!user.hasTotp || !totpSealed) throw new ApiError("invalid_link", { reason: "challengeOver" });
  const { secrets, outdated } = await openTotp(c, uid, totpSealed);
  const step = stepOfCode(secrets, code, c.settings.totp.driftSteps) ?? 0;
  const isTotp = step > user.totpLastStep;
  const digest = await recoveryDigest(secrets, code);
  // Read for a right TOTP code too: over the limit, a quicker 429 would give that code away.
  const isRecovery = (await all(c.env.DB, listRecoveryCodes(uid))).some((row) => sameDigest(row.digest, digest));

  const wrongCode = new ApiError("invalid_credentials", { reason: "wrongCode", field: "code" });
  const limit = normalizeCode(code).length === RECOVERY_CODE_LENGTH ? limitRecoveryCodes : limitCodes;
  await limit(c, uid, challengeId, !isTotp && !isRecovery);
  if (!isTotp && !isRecovery) {
    await recordMergedEvent(c, { type: "login_failed", reason: "bad_code", uid });
    throw wrongCode;
  }

  // If two requests send the same code, the statements that consume it let only one commit.
  await changeUser(c, user, {
    events: isTotp ? [] : [{ type: "recovery_code_used" }],
    writes: isTotp ? spendTotpStep(uid, totpSealed, step) : spendRecoveryCode(uid, digest),
    update: { totpSealed: outdated ? await sealTotp(c, uid, secrets) : undefined },
    UNSAFE_skipInvalidation: true,
  }).catch(onConflict(wrongCode));
}
