import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { normalizeCode } from "../../../protocol/fields.ts";
import { sameDigest } from "../../base/crypto/primitives.ts";
import type { Actor } from "../../base/service.ts";
import { all } from "../../base/store/database.ts";
import type { FullUser } from "../../base/store/users.ts";
import { recordMergedEvent } from "../../core/limits/limits.ts";
import { changeUser } from "../../core/users/change.ts";
import { limitRecoveryCodes, limitTotpCodes } from "./limits.ts";
import { hashRecoveryCode, RECOVERY_CODE_LENGTH } from "./recovery-codes.ts";
import { consumeRecoveryCode, consumeTotpStep, listRecoveryCodes } from "./store.ts";
import { findTimeStep, sealTotp, unsealTotp } from "./totp.ts";

/** Uses up a TOTP code or a recovery code. A wrong code throws and counts against the limits, but removes nothing. */
export async function consumeSecondFactorCode(
  c: Actor,
  user: FullUser,
  challengeId: string,
  code: string,
): Promise<void> {
  const { uid, totpSealed } = user;
  if (!user.hasTotp || !totpSealed) throw new ApiError("invalid_link", { reason: "challengeOver" });
  const { secrets, outdated } = await unsealTotp(c, uid, totpSealed);
  const step = findTimeStep(secrets, code, c.settings.totp.driftSteps) ?? 0;
  const isTotpCode = step > user.totpLastStep;
  const digest = await hashRecoveryCode(secrets, code);
  // The recovery codes are read even if the TOTP code is right. Otherwise, once the limit is reached, a faster 429
  // would reveal that the code was right.
  const isRecoveryCode = (await all(c.env.DB, listRecoveryCodes(uid))).some((row) => sameDigest(row.digest, digest));

  const wrongCode = new ApiError("invalid_credentials", { reason: "wrongCode", field: "code" });
  const applyLimits = normalizeCode(code).length === RECOVERY_CODE_LENGTH ? limitRecoveryCodes : limitTotpCodes;
  await applyLimits(c, uid, challengeId, !isTotpCode && !isRecoveryCode);
  if (!isTotpCode && !isRecoveryCode) {
    await recordMergedEvent(c, { type: "login_failed", reason: "bad_code", uid });
    throw wrongCode;
  }

  // If two requests send the same code, the statements that consume it let only one commit.
  await changeUser(c, user, {
    events: isTotpCode ? [] : [{ type: "recovery_code_used" }],
    writes: isTotpCode ? consumeTotpStep(uid, totpSealed, step) : consumeRecoveryCode(uid, digest),
    update: { totpSealed: outdated ? await sealTotp(c, uid, secrets) : undefined },
    UNSAFE_skipInvalidation: true,
  }).catch(onConflict(wrongCode));
}
