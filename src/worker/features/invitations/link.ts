import * as z from "zod/mini";
import { locale, name, passwordHash, remember, timezone, tokenRef } from "../../../protocol/fields.ts";
import { askedLocale } from "../../../protocol/language.ts";
import { Refusal } from "../../../protocol/refusal.ts";
import { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import { compareVerifier, makeVerifier } from "../../base/crypto/verifier.ts";
import type { Call } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { invitationOf } from "../../base/store/invitations.ts";
import { type FullUser, findUserByEmail, type UserRecord } from "../../base/store/users.ts";
import { checkRequest } from "../../core/signin/check.ts";
import { startSignin } from "../../core/signin/start.ts";
import type { TokenRef } from "../../core/tokens/kinds.ts";
import { peekToken, spendToken } from "../../core/tokens/stubs.ts";
import { changeUser } from "../../core/users/change.ts";
import { createUser } from "../../core/users/create.ts";
import { route } from "../../http/route.ts";

export const inspectInvitation = route({
  method: "POST",
  path: "/invitations/inspect",
  level: "public",
  summary: "Tell whom an invitation's link is for, without spending it.",
  limited: "apart",
  body: z.object(tokenRef),
  reply: InvitationInfo,
  async handle(c, { body }) {
    return { email: (await openInvitation(c, body)).email };
  },
});

export const registerInvited = route({
  method: "POST",
  path: "/invitations/register",
  level: "public",
  summary: "Make a verified account with an invitation's link and a new password, and sign in.",
  body: z.object({ ...tokenRef, passwordHash, name, locale, timezone, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    const { email, holder } = await openInvitation(c, body);
    const profile = {
      name: body.name ?? null,
      locale: body.locale ?? askedLocale(c.request),
      timezone: body.timezone ?? null,
    };
    const verifier = await makeVerifier(c, body.passwordHash);
    const arrival = { method: "password", remember: body.remember };
    await spendToken(c.env.AUTH_TOKENS, body, "invitation");
    if (!holder) {
      const user = await createUser(c, { email, emailVerified: true, ...profile }, { verifier });
      if (!user) throw new Refusal("conflict");
      return startSignin(c, user, arrival, "one factor");
    }
    if (await isOwn(c, holder, body.passwordHash)) {
      return startSignin(c, await verify(c, holder, verifier), arrival, "one factor");
    }
    return startSignin(
      c,
      holder,
      { ...arrival, provesAddress: true, claimedAs: { ...profile, verifier } },
      "one factor",
    );
  },
});

/** `holder` is an unverified account that has the address, and may be a stranger's. */
async function openInvitation(c: Call, ref: TokenRef): Promise<{ email: string; holder: FullUser | undefined }> {
  const { address: email } = await peekToken(c.env.AUTH_TOKENS, ref, ["invitation"]);
  const [invitation, holder] = await Promise.all([
    first(c.env.DB, invitationOf(email)),
    findUserByEmail(c.env.DB, email),
  ]);
  if (!invitation || holder?.emailVerified) throw new Refusal("invalid_link");
  if (holder?.suspended) throw new Refusal("account_suspended");
  return { email, holder };
}

/** The link is spent by now, so it buys one guess at the password. */
async function isOwn(c: Call, holder: FullUser, passwordHash: string): Promise<boolean> {
  const signin = await checkRequest(c);
  if (typeof signin !== "string" && signin.user.uid === holder.uid) return true;
  return (await compareVerifier(c, holder.verifier, { passwordHash })) !== "wrong";
}

/** The password may be another than the one that the account had. */
function verify(c: Call, holder: FullUser, verifier: string): Promise<UserRecord> {
  const update = { emailVerified: true, verifier };
  return changeUser(c, holder, { events: [{ type: "email_verified" }], update, signOutEverywhere: true });
}
