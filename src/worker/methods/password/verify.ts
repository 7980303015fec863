import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import {
  attempt,
  passwordHash,
  previousPasswordHash,
  remember,
  tokenRef,
  typedPassword,
} from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { sameDigest } from "../../base/crypto/compare.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { checkRequest } from "../../core/sessions/check.ts";
import { reissueSession, startSession } from "../../core/sessions/start.ts";
import type { OpenLink } from "../../core/tokens/one-time.ts";
import { openLink } from "../../core/tokens/one-time.ts";
import { changeUser } from "../../core/users/change.ts";
import { route } from "../../http/route.ts";
import { requirePassword } from "./current.ts";

export const verifyEmail = route({
  method: "POST",
  path: "/email/verify",
  level: "public",
  summary: "Verify an address with its link and that user's sign-in, their password, or the attempt that registered.",
  body: z.object({
    ...tokenRef,
    passwordHash: z.optional(passwordHash),
    previousPasswordHash,
    password: typedPassword,
    attempt: z.optional(attempt),
    remember,
  }),
  reply: SignedIn,
  async handle(c, { body: { passwordHash, ...body } }) {
    const opened = await openLink(c, body, ["verify"]);
    const { user, link } = opened;
    const signin = await checkRequest(c);
    if (typeof signin !== "string" && signin.user.uid === user.uid) {
      const verified = await markVerified({ ...c, authority: signin.token }, opened);
      return { ...(await reissueSession(c, verified, signin)), next: link.next };
    }
    // The link alone is not enough: an owner who clicked it would switch on whatever password a stranger chose.
    const hasRegistered =
      body.attempt && link.registeredBy && sameDigest(await sha256(body.attempt), link.registeredBy);
    if (!passwordHash && !hasRegistered) throw new ApiError("password_required");
    const proved = passwordHash ? await requirePassword(c, user, { ...body, passwordHash }, "passwordHash") : undefined;
    const arrival = { method: "password", remember: body.remember, next: link.next, ...proved };
    return startSession(c, await markVerified(c, opened), arrival, "one factor");
  },
});

async function markVerified(c: RequestContext, { user, consume }: OpenLink): Promise<UserRecord> {
  await consume();
  return changeUser(c, user, { events: [{ type: "email_verified" }], update: { emailVerified: true } });
}
