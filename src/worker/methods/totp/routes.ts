import * as z from "zod/mini";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { displayEmail } from "../../../protocol/display-email.ts";
import { tokenRef } from "../../../protocol/fields.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { requireOperatorSecondFactor } from "../../base/store/credentials.ts";
import { commit } from "../../base/store/database.ts";
import { requireUnchanged, updateUser } from "../../base/store/users.ts";
import { limitCodes } from "../../core/limits/guesses.ts";
import { afterFactorAdded, afterFactorRemoved, isOperator, stillMayAddFactor } from "../../core/sessions/factors.ts";
import { startSession } from "../../core/sessions/start.ts";
import { UNSAFE_ignorePendingInvalidation } from "../../core/tokens/invalidate.ts";
import { ownerOf } from "../../core/tokens/one-time.ts";
import { peekToken, spendToken } from "../../core/tokens/stubs.ts";
import { changeUser } from "../../core/users/change.ts";
import { withSecrets } from "../../core/users/secrets.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { newRecoveryCodes } from "./recovery.ts";
import { spendCode } from "./second-factor.ts";
import { deleteRecoveryCodes, NO_TOTP, replaceRecoveryCodes, requireTotpSecret } from "./store.ts";
import { newTotp, openTotp, sealTotp, stepOfCode, totpUri } from "./totp.ts";

/** Any text: a malformed code is a wrong code, and counts as one. */
const code = z.string();
const RecoveryCodes = z.extend(Success, { recoveryCodes: z.array(z.string()) });

export const setUpTotp = route({
  method: "POST",
  path: "/totp/setup",
  level: "fresh",
  withOneFactor: "to set the first up",
  summary: "Make a secret for an authenticator app. Nothing changes until a first code is given.",
  enabled: (c) => c.settings.features.totp,
  reply: z.object({ secret: z.string(), uri: z.string() }),
  async handle(c, { token, ...signin }) {
    const user = await withSecrets(c, signin.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    // A reload must not void the code that was just scanned. Another sign-in never gets it: the first may be an intruder's.
    const pending = user.totpSealed ? await openTotp(c, user.uid, user.totpSealed).catch(() => undefined) : undefined;
    const secrets = pending?.secrets.shownTo === token.handle ? pending.secrets : newTotp(token.handle);
    const totpSealed = await sealTotp(c, user.uid, secrets);
    await commit(c.env.DB, [requireUnchanged(user), ...updateUser(user.uid, { totpSealed })]);
    return { secret: secrets.secret, uri: totpUri(secrets, c.settings.appName, displayEmail(user.email)) };
  },
});

export const enableTotp = route({
  method: "POST",
  path: "/totp/enable",
  level: "fresh",
  withOneFactor: "to set the first up",
  summary: "Switch the second factor on with a first good code, and give the recovery codes.",
  enabled: (c) => c.settings.features.totp,
  body: z.object({ code }),
  reply: RecoveryCodes,
  async handle(c, { body, ...signin }) {
    const user = await withSecrets(c, signin.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    if (!user.totpSealed) throw new ApiError("conflict", { reason: "totpIsOff" });
    const { secrets } = await openTotp(c, user.uid, user.totpSealed);
    const step = stepOfCode(secrets, body.code, c.settings.totpDriftSteps);
    await limitCodes(c, user.uid, undefined, step === undefined);
    if (step === undefined) throw new ApiError("invalid_request", { reason: "wrongSetupCode", field: "code" });

    const { codes, digests } = await newRecoveryCodes(secrets);
    await changeUser(c, user, {
      events: [{ type: "totp_enabled" }],
      writes: [
        ...stillMayAddFactor(c, signin),
        requireTotpSecret(user.uid, user.totpSealed),
        ...replaceRecoveryCodes(user.uid, digests),
      ],
      update: { hasTotp: true, totpLastStep: step },
    }).catch(UNSAFE_ignorePendingInvalidation);
    await afterFactorAdded(c, signin);
    return { ...SUCCESS, recoveryCodes: codes };
  },
});

export const renewRecoveryCodes = route({
  method: "POST",
  path: "/totp/recovery-codes",
  level: "fresh",
  summary: "Replace the recovery codes with ten new ones.",
  reply: RecoveryCodes,
  async handle(c, signin) {
    const user = await withSecrets(c, signin.user);
    if (!user.hasTotp || !user.totpSealed) throw new ApiError("conflict", { reason: "totpIsOff" });
    const { codes, digests } = await newRecoveryCodes((await openTotp(c, user.uid, user.totpSealed)).secrets);
    await changeUser(c, user, {
      events: [{ type: "recovery_codes_renewed" }],
      writes: [requireTotpSecret(user.uid, user.totpSealed), ...replaceRecoveryCodes(user.uid, digests)],
      UNSAFE_skipInvalidation: true,
    });
    return { ...SUCCESS, recoveryCodes: codes };
  },
});

export const disableTotp = route({
  method: "DELETE",
  path: "/totp",
  level: "fresh",
  summary: "Remove the authenticator app and the recovery codes.",
  reply: Success,
  async handle(c, signin) {
    const { user } = signin;
    const events = user.hasTotp ? [{ type: "totp_disabled" as const }] : [];
    const ensures = requireOperatorSecondFactor(user.uid, c.settings.features.passkeys);
    await changeUser(c, user, { events, update: NO_TOTP, writes: [deleteRecoveryCodes(user.uid)], ensures }).catch(
      onConflict(new ApiError("conflict", isOperator(signin) ? { reason: "operatorNeedsFactor" } : {})),
    );
    await afterFactorRemoved(c, signin);
    return SUCCESS;
  },
});

export const secondFactor = route({
  method: "POST",
  path: "/second-factor",
  level: "public",
  summary: "Complete a sign-in with a TOTP code or a recovery code.",
  body: z.object({ ...tokenRef, code }),
  reply: SignedIn,
  async handle(c, { body }) {
    const challenge = await peekToken(c.env.AUTH_TOKENS, body, ["second-factor"]);
    const user = await ownerOf(c, challenge);
    await spendCode(c, user, body.id, body.code);
    await spendToken(c.env.AUTH_TOKENS, body, "second-factor");
    return startSession(c, user, challenge.arrival, "two factors");
  },
});
