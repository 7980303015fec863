import * as z from "zod/mini";
import { isApiError } from "../../../protocol/api-error.ts";
import { attempt, next, normalizeCode, tokenRef } from "../../../protocol/fields.ts";
import { LINK_KINDS } from "../../../protocol/names.ts";
import { LinkInfo, LinkToken, Success } from "../../../protocol/shapes.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import { codeExpiredError, limitMails } from "../../core/limits/mails.ts";
import { consumeMailedCode, requestLinkAndCode } from "../../core/tokens/codes.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { route, SUCCESS } from "../../http/route.ts";

export const resendVerification = route({
  method: "POST",
  path: "/email/resend",
  level: "user",
  summary: "Send the verification link again.",
  body: z.object({ next, attempt: z.optional(attempt) }),
  reply: Success,
  status: 202,
  async handle(c, { user, body }) {
    const countedAs = randomKey();
    if (!user.emailVerified) await limitMails(c, user.email, countedAs);
    await requestLinkAndCode(c, "verify", user.email, body, { countedAs });
    return SUCCESS;
  },
});

export const inspectLink = route({
  method: "POST",
  path: "/link/inspect",
  level: "public",
  summary: "Return an emailed link's purpose and the email address that it was sent to. This does not use up the link.",
  limited: "separately",
  body: z.object(tokenRef),
  reply: LinkInfo,
  async handle(c, { body }) {
    const { user, link } = await openLink(c, body, LINK_KINDS);
    const username = link.kind === "reset" && c.settings.password.usernames ? user.username : null;
    return { kind: link.kind, email: link.address, next: link.next, username: username ?? undefined };
  },
});

export const redeemCode = route({
  method: "POST",
  path: "/code",
  level: "public",
  summary: "Exchange an emailed code and the `attempt` that requested it for the link in the same email.",
  // `code` accepts any string, so that a malformed code counts as a wrong code.
  body: z.object({ attempt, code: z.string() }),
  reply: LinkToken,
  async handle(c, { body }) {
    const ref = await consumeMailedCode(c, body.attempt, normalizeCode(body.code));
    const { link } = await openLink(c, ref, LINK_KINDS).catch((error: unknown) => {
      throw isApiError(error, "invalid_link") ? codeExpiredError() : error;
    });
    return { kind: link.kind, ...ref };
  },
});
