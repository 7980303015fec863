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
import { limitTotpCodes } from "./limits.ts";
import { newRecoveryCodes } from "./recovery-codes.ts";
import { consumeSecondFactorCode } from "./second-factor.ts";
import { deleteRecoveryCodes, NO_TOTP, replaceRecoveryCodes, requireTotpSecret } from "./store.ts";
import { findTimeStep, newTotpSecrets, sealTotp, totpUri, unsealTotp } from "./totp.ts";

/** Accepts any string, so that a malformed code counts as a wrong code. */
const code = z.string();
const RecoveryCodes = z.extend(Success, { recoveryCodes: z.array(z.string()) });

export const setUpTotp = route({
  method: "POST",
  path: "/totp/setup",
  level: "fresh",
  withOneFactor: "to add the first factor",
  summary: "Create a secret for an authenticator app. It has no effect until the user confirms it with a code.",
  enabled: (c) => c.settings.totp.enabled,
  reply: z.object({ secret: z.string(), uri: z.string() }),
  async handle(c, { token, ...session }) {
    const user = await withSecrets(c, session.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    // The same session gets the same secret again, so that a page reload does not invalidate a QR code that was just
    // scanned. Any other session gets a new secret, because the first session may belong to an attacker.
    const pending = user.totpSealed ? await unsealTotp(c, user.uid, user.totpSealed).catch(() => undefined) : undefined;
    const secrets = pending?.secrets.shownTo === token.handle ? pending.secrets : newTotpSecrets(token.handle);
    const totpSealed = await sealTotp(c, user.uid, secrets);
    await changeUser(c, user, { events: [], update: { totpSealed }, UNSAFE_skipInvalidation: true });
    return { secret: secrets.secret, uri: totpUri(secrets, c.settings.appName, displayEmail(user.email)) };
  },
});

export const enableTotp = route({
  method: "POST",
  path: "/totp/enable",
  level: "fresh",
  withOneFactor: "to add the first factor",
  summary: "Enable the authenticator app with a first valid code, and return the recovery codes.",
  enabled: (c) => c.settings.totp.enabled,
  body: z.object({ code }),
  reply: RecoveryCodes,
  async handle(c, { body, ...session }) {
    const user = await withSecrets(c, session.user);
    if (user.hasTotp) throw new ApiError("conflict", { reason: "totpIsOn" });
    if (!user.totpSealed) throw new ApiError("conflict", { reason: "totpIsOff" });
    const { secrets } = await unsealTotp(c, user.uid, user.totpSealed);
    const step = findTimeStep(secrets, body.code, c.settings.totp.driftSteps);
    await limitTotpCodes(c, user.uid, undefined, step === undefined);
    if (step === undefined) throw new ApiError("invalid_request", { reason: "wrongSetupCode", field: "code" });

    const { codes, digests } = await newRecoveryCodes(secrets);
    await changeUser(c, user, {
      events: [{ type: "totp_enabled" }],
      writes: [
        ...stillMayAddFactor(c, session),
        requireTotpSecret(user.uid, user.totpSealed),
        ...replaceRecoveryCodes(user.uid, digests),
      ],
      update: { hasTotp: true, totpLastStep: step },
    }).catch(UNSAFE_ignorePendingInvalidation);
    await afterFactorAdded(c, session);
    return { ...SUCCESS, recoveryCodes: codes };
  },
});

export const renewRecoveryCodes = route({
  method: "POST",
  path: "/totp/recovery-codes",
  level: "fresh",
  summary: "Replace the recovery codes with ten new ones.",
  reply: RecoveryCodes,
  async handle(c, session) {
    const user = await withSecrets(c, session.user);
    if (!user.hasTotp || !user.totpSealed) throw new ApiError("conflict", { reason: "totpIsOff" });
    const { codes, digests } = await newRecoveryCodes((await unsealTotp(c, user.uid, user.totpSealed)).secrets);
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
  async handle(c, session) {
    const { user } = session;
    const events = user.hasTotp ? [{ type: "totp_disabled" as const }] : [];
    const ensures = requireOperatorSecondFactor(c, user.uid);
    const change = { events, update: NO_TOTP, writes: [deleteRecoveryCodes(user.uid)], ensures };
    await changeUser(c, user, change).catch((error: unknown) => {
      const isLastFactor = failedPrecondition(error) === "operator_has_second_factor";
      throw isLastFactor ? new ApiError("conflict", { reason: "operatorNeedsFactor" }) : error;
    });
    await afterFactorRemoved(c, session);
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
    await consumeSecondFactorCode(c, user, body.id, body.code);
    await consumeToken(c.env.AUTH_TOKENS, body, "second-factor");
    return startSession(c, user, challenge.arrival, "two factors");
  },
});
