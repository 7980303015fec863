import * as z from "zod/mini";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { remember, tokenRef } from "../../../protocol/fields.ts";
import { PasskeyOptions, SignedIn } from "../../../protocol/shapes.ts";
import { LoginResponse } from "../../../protocol/webauthn.ts";
import { commit, first } from "../../base/store/database.ts";
import { findUser } from "../../base/store/users.ts";
import { recordMergedEvent } from "../../core/limits/limits.ts";
import { startSession } from "../../core/sessions/start.ts";
import { CHALLENGE_SECONDS } from "../../core/tokens/one-time.ts";
import { consumeToken, createToken } from "../../core/tokens/stubs.ts";
import { route } from "../../http/route.ts";
import { recordPasskeyUse, requirePasskey, selectPasskey } from "./store.ts";
import { loginOptions, verifyLogin } from "./webauthn.ts";

export const passkeyLoginOptions = route({
  method: "POST",
  path: "/passkeys/login/options",
  level: "public",
  summary: "Start signing in with a passkey. Returns the options for `navigator.credentials.get`.",
  enabled: (c) => c.settings.passkeys.enabled,
  limited: "separately",
  reply: PasskeyOptions,
  async handle(c) {
    const options = await loginOptions(c.settings);
    const data = { kind: "passkey-login" as const, challenge: options.challenge };
    return { ...(await createToken(c.env.AUTH_TOKENS, data, Date.now() + CHALLENGE_SECONDS * 1000)), options };
  },
});

export const passkeyLogin = route({
  method: "POST",
  path: "/passkeys/login",
  level: "public",
  summary: "Sign in with a passkey. The passkey verifies the user, so no second factor is required.",
  enabled: (c) => c.settings.passkeys.enabled,
  body: z.object({ ...tokenRef, credential: LoginResponse, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    const { challenge } = await consumeToken(c.env.AUTH_TOKENS, body, "passkey-login");
    const passkey = await first(c.env.DB, selectPasskey(body.credential.id));
    const response = { ...body.credential, clientExtensionResults: {} };
    const counter = passkey && (await verifyLogin(c.settings, response, challenge, passkey));
    const user = passkey && (await findUser(c.env.DB, passkey.uid));
    const wrongPasskey = new ApiError("invalid_credentials", { reason: "wrongPasskey" });
    if (!user || counter === undefined) {
      await recordMergedEvent(c, { type: "login_failed", reason: "bad_passkey", uid: user?.uid });
      throw wrongPasskey;
    }
    await commit(c.env.DB, recordPasskeyUse(body.credential.id, counter)).catch(onConflict(wrongPasskey));
    const login = { method: "passkey", remember: body.remember };
    return startSession(c, user, login, {
      twoFactors: true,
      precondition: requirePasskey(user.uid, body.credential.id),
    });
  },
});
