import * as z from "zod/mini";
import { attempt, captcha, locale, name, newEmail, next, passwordHash, timezone } from "../../../protocol/fields.ts";
import { requestLocale } from "../../../protocol/language.ts";
import { Success } from "../../../protocol/shapes.ts";
import { compareVerifier, makeVerifier } from "../../base/crypto/verifier.ts";
import { findUserByEmail } from "../../base/store/users.ts";
import { requireCaptcha } from "../../core/limits/captcha.ts";
import { requestLinkAndCode } from "../../core/tokens/codes.ts";
import { createUser } from "../../core/users/create.ts";
import { route, SUCCESS } from "../../http/route.ts";

export const register = route({
  method: "POST",
  path: "/register",
  level: "public",
  summary:
    "Register with an email address and a password. Only the email that is sent shows whether the address was already taken.",
  body: z.object({
    email: newEmail,
    passwordHash,
    name,
    locale,
    timezone,
    next,
    captcha,
    attempt: z.optional(attempt),
  }),
  reply: Success,
  status: 202,
  async handle(c, { body }) {
    await requireCaptcha(c, "register", body.captcha);
    const profile = {
      name: body.name ?? null,
      locale: body.locale ?? requestLocale(c.request),
      timezone: body.timezone ?? null,
    };
    const verifier = await makeVerifier(c, body.passwordHash);
    await createUser(c, { email: body.email, emailVerified: false, ...profile }, { verifier });

    // The next steps are the same whether the email address was new or already taken. A verification link is sent
    // only if the request has the password that is stored for the account.
    const user = await findUserByEmail(c.env.DB, body.email);
    const mayVerify = (await compareVerifier(c, user?.verifier, body)) !== "wrong" && !user?.emailVerified;
    await requestLinkAndCode(c, mayVerify ? "verify" : "exists", body.email, body, { hadPassword: mayVerify });
    return SUCCESS;
  },
});
