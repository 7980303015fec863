import * as z from "zod/mini";
import {
  attempt,
  captcha,
  email,
  next,
  passwordHash,
  remember,
  tokenRef,
  usernamePasswordHash,
} from "../../../protocol/fields.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { makeVerifier } from "../../base/crypto/verifier.ts";
import { requireCaptcha } from "../../core/limits/captcha.ts";
import { startSession } from "../../core/sessions/start.ts";
import { requestLinkAndCode } from "../../core/tokens/codes.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { makeUsernameVerifier } from "./username-verifier.ts";

export const forgotPassword = route({
  method: "POST",
  path: "/password/forgot",
  level: "public",
  summary: "Email a password reset link. The reply is the same whether or not the email address has an account.",
  body: z.object({ email, next, captcha, attempt: z.optional(attempt) }),
  reply: Success,
  status: 202,
  async handle(c, { body }) {
    await requireCaptcha(c, "forgot", body.captcha);
    await requestLinkAndCode(c, "reset", body.email, body);
    return SUCCESS;
  },
});

export const resetPassword = route({
  method: "POST",
  path: "/password/reset",
  level: "public",
  summary: "Set a new password with a reset link, and revoke all other sessions.",
  body: z.object({ ...tokenRef, passwordHash, usernamePasswordHash, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    const { user, link, consume } = await openLink(c, body, ["reset"]);
    const resetVerifier = await makeVerifier(c, body.passwordHash);
    const resetUsernameVerifier = await makeUsernameVerifier(
      c,
      { ...user, verifier: resetVerifier },
      body.usernamePasswordHash,
    );
    await consume();
    const login = { method: "reset", remember: body.remember, next: link.next, provesAddress: true };
    return startSession(c, user, { ...login, resetVerifier, resetUsernameVerifier }, "one factor");
  },
});
