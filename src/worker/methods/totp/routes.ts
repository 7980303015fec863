import * as z from "zod/mini";
import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import { displayEmail } from "../../../protocol/display-email.ts";
import { tokenRef } from "../../../protocol/fields.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { withSecrets } from "../../base/store/users.ts";
import { afterFactorAdded, afterFactorRemoved, stillMayAddFactor } from "../../core/sessions/factors.ts";
import { startSession } from "../../core/sessions/start.ts";
import { UNSAFE_ignorePendingInvalidation } from "../../core/tokens/invalidate.ts";
import { requireTokenOwner } from "../../core/tokens/one-time.ts";
import { consumeToken, peekToken } from "../../core/tokens/stubs.ts";
import { changeUser } from "../../core/users/change.ts";
import { requireOperatorSecondFactor } from "../../core/users/credentials.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { limitCodes } from "./limits.ts";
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
  enabled: (c) => c.settings.totp.enabled,
  reply: z.object({ secret: z.string(), uri: z.string() }),
  async handle(c, { token, ...signin }) {
    const user = await withSecrets(c, signin.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    // A reload must not void the code that was just scanned. Another sign-in never gets it: the first may be an intruder's.
    const pending = user.totpSealed ? await openTotp(c, user.uid, user.totpSealed).catch(() => undefined) : undefined;
    const secrets = pending?.secrets.shownTo === token.handle ? pending.secrets : newTotp(token.handle);
    const totpSealed = await sealTotp(c, user.uid, secrets);
    await changeUser(c, user, { events: [], update: { totpSealed }, UNSAFE_skipInvalidation: true });
    return { secret: secrets.secret, uri: totpUri(secrets, c.settings.appName, displayEmail(user.email)) };
  },
});

export const enableTotp = route({
  method: "POST",
  path: "/totp/enable",
  level: "fresh",
  withOneFactor: "to set the first up",
  summary: "Switch the second factor on with a first good code, and give the recovery codes.",
  enabled: (c) => c.settings.totp.enabled,
  body: z.object({ code }),
  reply: RecoveryCodes,
  async handle(c, { body, ...signin }) {
    const user = await withSecrets(c, signin.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    if (!user.totpSealed) throw new ApiError("conflict", { reason: "totpIsOff" });
    const { secrets } = await openTotp(c, user.uid, user.totpSealed);
    const step = stepOfCode(secrets, body.code, c.settings.totp.driftSteps);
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
    const ensures = requireOperatorSecondFactor(c, user.uid);
    const change = { events, update: NO_TOTP, writes: [deleteRecoveryCodes(user.uid)], ensures };
    await changeUser(c, user, change).catch((error: unknown) => {
      const isLastFactor = failedPrecondition(error) === "operator_has_second_factor";
      throw isLastFactor ? new ApiError("conflict", { reason: "operatorNeedsFactor" }) : error;
    });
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
    const user = await requireTokenOwner(c, challenge);
    await spendCode(c, user, body.id, body.code);
    await consumeToken(c.env.AUTH_TOKENS, body, "second-factor");
    return startSession(c, user, challenge.arrival, "two factors");
  },
});
