import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import {
  attempt,
  passwordHash,
  plaintextPassword,
  previousPasswordHash,
  remember,
  tokenRef,
} from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { sameDigest, sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { checkRequest } from "../../core/sessions/check.ts";
import { reissueSession, startSession } from "../../core/sessions/start.ts";
import type { OpenLink } from "../../core/tokens/one-time.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { changeUser } from "../../core/users/change.ts";
import { route } from "../../http/route.ts";
import { requirePassword } from "./require-password.ts";

export const verifyEmail = route({
  method: "POST",
  path: "/email/verify",
  level: "public",
  summary:
    "Verify an email address with its link. Also requires the user's session, their password, or the `attempt` that registered.",
  body: z.object({
    ...tokenRef,
    passwordHash: z.optional(passwordHash),
    previousPasswordHash,
    password: plaintextPassword,
    attempt: z.optional(attempt),
    remember,
  }),
  reply: SignedIn,
  async handle(c, { body: { passwordHash, ...body } }) {
    const openedLink = await openLink(c, body, ["verify"]);
    const { user, link } = openedLink;
    const session = await checkRequest(c);
    if (typeof session !== "string" && session.user.uid === user.uid) {
      const verified = await markVerified({ ...c, authority: session.token }, openedLink);
      return { ...(await reissueSession(c, verified, session)), next: link.next };
    }
    // The link alone is not enough. If an attacker registered this email address, the real owner's click would
    // otherwise activate the attacker's password.
    const isRegisteringBrowser =
      body.attempt && link.registeredBy && sameDigest(await sha256(body.attempt), link.registeredBy);
    if (!passwordHash && !isRegisteringBrowser) throw new ApiError("password_required");
    const match = passwordHash ? await requirePassword(c, user, { ...body, passwordHash }, "passwordHash") : undefined;
    const login = { method: "password", remember: body.remember, next: link.next, ...match };
    return startSession(c, await markVerified(c, openedLink), login, "one factor");
  },
});

async function markVerified(c: RequestContext, { user, consume }: OpenLink): Promise<UserRecord> {
  await consume();
  return changeUser(c, user, { events: [{ type: "email_verified" }], update: { emailVerified: true } });
}
