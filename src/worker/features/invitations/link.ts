/** These two routes also serve an organisation's links, whose newcomers need them. */

import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { locale, name, passwordHash, remember, timezone, tokenRef } from "../../../protocol/fields.ts";
import { requestLocale } from "../../../protocol/language.ts";
import { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import { compareVerifier, makeVerifier } from "../../base/crypto/verifier.ts";
import type { RequestContext } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { type FullUser, findUserByEmail, type UserRecord } from "../../base/store/users.ts";
import { checkRequest } from "../../core/sessions/check.ts";
import { startSession } from "../../core/sessions/start.ts";
import type { TokenRef } from "../../core/tokens/kinds.ts";
import { consumeToken, peekToken } from "../../core/tokens/stubs.ts";
import { changeUser } from "../../core/users/change.ts";
import { createUser } from "../../core/users/create.ts";
import { route } from "../../http/route.ts";
import type { OrgInvitationInfo } from "../mail/invitation.ts";
import { invitationOf } from "./store.ts";

export const inspectInvitation = route({
  method: "POST",
  path: "/invitations/inspect",
  level: "public",
  summary: "Tell whom an invitation's link is for, without spending it.",
  limited: "apart",
  body: z.object(tokenRef),
  reply: InvitationInfo,
  async handle(c, { body }) {
    const { email, holder, toOrg } = await openInvitation(c, body);
    return {
      email,
      hasAccount: holder?.emailVerified ?? false,
      org: toOrg?.org,
      role: toOrg?.role,
      invitedBy: toOrg?.invitedBy,
    };
  },
});

export const registerInvited = route({
  method: "POST",
  path: "/invitations/register",
  level: "public",
  summary:
    "Make a verified account with an invitation's link, and sign in. With no password, sign-in links must be on.",
  body: z.object({ ...tokenRef, passwordHash: z.optional(passwordHash), name, locale, timezone, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    if (!body.passwordHash && !c.settings.magicLink.enabled)
      throw new ApiError("password_required", { field: "passwordHash" });
    const { email, holder, toOrg } = await openInvitation(c, body);
    if (holder?.emailVerified) throw new ApiError("account_exists");
    const profile = {
      name: body.name ?? null,
      locale: body.locale ?? requestLocale(c.request),
      timezone: body.timezone ?? null,
    };
    const verifier = body.passwordHash ? await makeVerifier(c, body.passwordHash) : undefined;
    const arrival = { method: verifier ? "password" : "magic-link", remember: body.remember };
    // An organisation's link is still needed to join. Once the address is proved, it makes no account.
    if (!toOrg) await consumeToken(c.env.AUTH_TOKENS, body, "invitation");
    if (!holder) {
      const user = await createUser(c, { email, emailVerified: true, ...profile }, { verifier });
      if (!user) throw new ApiError("conflict");
      return startSession(c, user, arrival, "one factor");
    }
    if (await isOwn(c, holder, body.passwordHash)) {
      return startSession(c, await verify(c, holder, verifier), arrival, "one factor");
    }
    return startSession(
      c,
      holder,
      { ...arrival, provesAddress: true, claimedAs: { ...profile, verifier: verifier ?? null } },
      "one factor",
    );
  },
});

interface Opened {
  email: string;
  /** The account that has the address. An unverified one may be a stranger's. */
  holder: FullUser | undefined;
  toOrg: OrgInvitationInfo | undefined;
}

async function openInvitation(c: RequestContext, ref: TokenRef): Promise<Opened> {
  const link = await peekToken(c.env.AUTH_TOKENS, ref, ["invitation"]);
  const email = link.address;
  const holder = await findUserByEmail(c.env.DB, email);
  let toOrg: OrgInvitationInfo | undefined;
  if (link.toOrg)
    for (const feature of c.features) toOrg ??= await feature.findOrgInvitation?.(c, link.toOrg.invitationId);
  // Once its address has been proved, a link serves that account and makes no other.
  const isOpen = link.toOrg
    ? toOrg && (toOrg.opensSignup || holder?.emailVerified)
    : !holder?.emailVerified && (await first(c.env.DB, invitationOf(email)));
  if (!isOpen) throw new ApiError("invalid_link");
  if (holder?.suspended) throw new ApiError("account_suspended");
  return { email, holder, toOrg };
}

/** Right or wrong, the account is verified next, so a link buys one guess at the password. */
async function isOwn(c: RequestContext, holder: FullUser, passwordHash: string | undefined): Promise<boolean> {
  const signin = await checkRequest(c);
  if (typeof signin !== "string" && signin.user.uid === holder.uid) return true;
  return passwordHash !== undefined && (await compareVerifier(c, holder.verifier, { passwordHash })) !== "wrong";
}

/** The password may be another than the one that the account had. */
function verify(c: RequestContext, holder: FullUser, verifier: string | undefined): Promise<UserRecord> {
  const update = { emailVerified: true, verifier };
  return changeUser(c, holder, { events: [{ type: "email_verified" }], update, signOutEverywhere: true });
}
