import * as z from "zod/mini";
import { ApiError, failedPrecondition, isApiError } from "../../../protocol/api-error.ts";
import { name, tokenRef } from "../../../protocol/fields.ts";
import { Passkey, PasskeyOptions, Success } from "../../../protocol/shapes.ts";
import { RegistrationResponse } from "../../../protocol/webauthn.ts";
import { all, first } from "../../base/store/database.ts";
import { describeDevice } from "../../core/sessions/device.ts";
import { afterFactorAdded, afterFactorRemoved, isOperator, stillMayAddFactor } from "../../core/sessions/factors.ts";
import { CHALLENGE_SECONDS, issueOneTime } from "../../core/tokens/one-time.ts";
import { consumeToken, peekToken } from "../../core/tokens/stubs.ts";
import { changeUser } from "../../core/users/change.ts";
import { removeCredential, requireOperatorSecondFactor } from "../../core/users/credentials.ts";
import { route, SUCCESS } from "../../http/route.ts";
import {
  deletePasskey,
  insertPasskey,
  listPasskeys,
  renamePasskey,
  selectUserPasskey,
  serializePasskey,
} from "./store.ts";
import { registrationOptions, verifyRegistration } from "./webauthn.ts";

const MAX_PASSKEYS = 20;
const PasskeyReply = z.extend(Success, { passkey: Passkey });

export const passkeyRegistrationOptions = route({
  method: "POST",
  path: "/passkeys/register/options",
  level: "fresh",
  withOneFactor: "to add the first factor",
  summary: "Start adding a passkey. Returns the options for `navigator.credentials.create`.",
  enabled: (c) => c.settings.passkeys.enabled,
  reply: PasskeyOptions,
  async handle(c, { user }) {
    const existing = await all(c.env.DB, listPasskeys(user.uid));
    if (existing.length >= MAX_PASSKEYS) throw new ApiError("conflict", { reason: "tooManyPasskeys" });
    const options = await registrationOptions(c.settings, user, existing);
    const ref = await issueOneTime(
      c,
      user,
      { kind: "passkey-register", challenge: options.challenge },
      CHALLENGE_SECONDS,
    );
    return { ...ref, options };
  },
});

export const addPasskey = route({
  method: "POST",
  path: "/passkeys/register",
  level: "fresh",
  withOneFactor: "to add the first factor",
  summary: "Add the passkey that the browser created.",
  enabled: (c) => c.settings.passkeys.enabled,
  body: z.object({ ...tokenRef, credential: RegistrationResponse, name }),
  reply: PasskeyReply,
  async handle(c, { body, ...session }) {
    const { user } = session;
    const { uid, userToken, challenge } = await peekToken(c.env.AUTH_TOKENS, body, ["passkey-register"]);
    if (uid !== user.uid || userToken !== user.userToken) {
      throw new ApiError("invalid_link", { reason: "challengeOver" });
    }
    await consumeToken(c.env.AUTH_TOKENS, body, "passkey-register");
    const response = { ...body.credential, clientExtensionResults: {} };
    const credential = await verifyRegistration(c.settings, response, challenge);
    if (!credential) throw new ApiError("invalid_request", { reason: "wrongPasskey", field: "credential" });

    const name = body.name || describeDevice(c.request) || "Passkey";
    const passkey = { ...credential, uid, name, createdAt: Date.now(), lastUsedAt: null };
    const writes = [...stillMayAddFactor(c, session), ...insertPasskey(passkey, MAX_PASSKEYS)];
    await changeUser(c, user, { events: [{ type: "passkey_added" }], writes, UNSAFE_skipInvalidation: true });
    await afterFactorAdded(c, session);
    return { ...SUCCESS, passkey: serializePasskey(passkey) };
  },
});

export const namePasskey = route({
  method: "PATCH",
  path: "/passkeys/:id",
  level: "fresh",
  summary: "Rename a passkey.",
  body: z.object({ name }),
  reply: PasskeyReply,
  async handle(c, { user, params, body: { name } }) {
    if (!name) throw new ApiError("invalid_request", { field: "name", message: "Give the passkey a name." });
    const passkey = await first(c.env.DB, selectUserPasskey(user.uid, params.id));
    if (!passkey) throw new ApiError("not_found");
    const writes = [renamePasskey(passkey.id, name)];
    await changeUser(c, user, { events: [{ type: "passkey_renamed" }], writes, UNSAFE_skipInvalidation: true });
    return { ...SUCCESS, passkey: serializePasskey({ ...passkey, name }) };
  },
});

export const removePasskey = route({
  method: "DELETE",
  path: "/passkeys/:id",
  level: "fresh",
  summary: "Remove a passkey, unless it is the user's last sign-in method.",
  reply: Success,
  async handle(c, { user, token, params: { id } }) {
    await removeCredential(c, user, {
      method: "passkey",
      remove: deletePasskey(user.uid, id),
      events: [{ type: "passkey_removed" }],
      ensures: requireOperatorSecondFactor(c, user.uid),
    }).catch((error: unknown) => {
      const isLastCredential = isApiError(error, "last_login_method") && isOperator({ user }) && !user.hasTotp;
      const isLastFactor = isLastCredential || failedPrecondition(error) === "operator_has_second_factor";
      throw isLastFactor ? new ApiError("conflict", { reason: "operatorNeedsFactor" }) : error;
    });
    await afterFactorRemoved(c, { user, token });
    return SUCCESS;
  },
});
