import * as z from "zod/mini";
import { attempt, captcha, email, next, remember, tokenRef } from "../../../protocol/fields.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { requireCaptcha } from "../../core/limits/captcha.ts";
import { startSession } from "../../core/sessions/start.ts";
import { requestLinkAndCode } from "../../core/tokens/codes.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { route, SUCCESS } from "../../http/route.ts";

export const requestMagicLink = route({
  method: "POST",
  path: "/magic-link",
  level: "public",
  summary: "Email a sign-in link. The reply is the same whether or not the email address has an account.",
  enabled: (c) => c.settings.magicLink.enabled,
  body: z.object({ email, next, captcha, attempt: z.optional(attempt) }),
  reply: Success,
  status: 202,
  async handle(c, { body }) {
    await requireCaptcha(c, "magic-link", body.captcha);
    await requestLinkAndCode(c, "magic-link", body.email, body);
    return SUCCESS;
  },
});

export const confirmMagicLink = route({
  method: "POST",
  path: "/magic-link/confirm",
  level: "public",
  summary: "Sign in with an emailed sign-in link.",
  enabled: (c) => c.settings.magicLink.enabled,
  body: z.object({ ...tokenRef, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    const { user, link, consume } = await openLink(c, body, ["magic-link"]);
    await consume();
    const login = { method: "magic-link", remember: body.remember, next: link.next, provesAddress: true };
    return startSession(c, user, login, "one factor");
  },
});
