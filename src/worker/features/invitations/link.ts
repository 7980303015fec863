/** The routes behind an invitation link. They also serve invitations to an organisation, so a new user can register. */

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
import { findOpenInvitation } from "./store.ts";

export const inspectInvitation = route({
  method: "POST",
  path: "/invitations/inspect",
  level: "public",
  summary: "Show who an invitation link is for, without using it up.",
  limited: "separately",
  body: z.object(tokenRef),
  reply: InvitationInfo,
  async handle(c, { body }) {
    const { email, existingUser, toOrg } = await requireOpenInvitation(c, body);
    return {
      email,
      hasAccount: existingUser?.emailVerified ?? false,
      org: toOrg?.org,
      role: toOrg?.role,
      invitedBy: toOrg?.invitedBy,
    };
  },
});

export const registerWithInvitation = route({
  method: "POST",
  path: "/invitations/register",
  level: "public",
  summary:
    "Create a verified account with an invitation link, and sign in. A password is required if sign-in links are off.",
  body: z.object({ ...tokenRef, passwordHash: z.optional(passwordHash), name, locale, timezone, remember }),
  reply: SignedIn,
  async handle(c, { body }) {
    if (!body.passwordHash && !c.settings.magicLink.enabled)
      throw new ApiError("password_required", { field: "passwordHash" });
    const { email, existingUser, toOrg } = await requireOpenInvitation(c, body);
    if (existingUser?.emailVerified) throw new ApiError("account_exists");
    const profile = {
      name: body.name ?? null,
      locale: body.locale ?? requestLocale(c.request),
      timezone: body.timezone ?? null,
    };
    const verifier = body.passwordHash ? await makeVerifier(c, body.passwordHash) : undefined;
    const login = { method: verifier ? "password" : "magic-link", remember: body.remember };
    // A link to an organisation is not consumed, because the user still needs it to join. It cannot create a second
    // account: verifying the email address clears `opensSignup`.
    if (!toOrg) await consumeToken(c.env.AUTH_TOKENS, body, "invitation");
    if (!existingUser) {
      const user = await createUser(c, { email, emailVerified: true, ...profile }, { verifier });
      if (!user) throw new ApiError("conflict");
      return startSession(c, user, login, "one factor");
    }
    if (await callerOwnsAccount(c, existingUser, body.passwordHash)) {
      return startSession(c, await verifyAccount(c, existingUser, verifier), login, "one factor");
    }
    // Someone else may have registered this unverified account. Claim it, which clears everything that they entered.
    const claimedAs = { ...profile, verifier: verifier ?? null };
    return startSession(c, existingUser, { ...login, provesAddress: true, claimedAs }, "one factor");
  },
});

interface OpenInvitation {
  email: string;
  /** The account that has this email address. If it is unverified, an attacker may have registered it. */
  existingUser: FullUser | undefined;
  toOrg: OrgInvitationInfo | undefined;
}

async function requireOpenInvitation(c: RequestContext, ref: TokenRef): Promise<OpenInvitation> {
  const link = await peekToken(c.env.AUTH_TOKENS, ref, ["invitation"]);
  const email = link.address;
  const existingUser = await findUserByEmail(c.env.DB, email);
  let toOrg: OrgInvitationInfo | undefined;
  let isOpen = false;
  if (link.toOrg) {
    for (const feature of c.features) toOrg ??= await feature.findOrgInvitation?.(c, link.toOrg.invitationId);
    // Once the email address has been verified, the link works only for that account, and cannot create another.
    isOpen = Boolean(toOrg && (toOrg.opensSignup || existingUser?.emailVerified));
  } else if (!existingUser?.emailVerified) {
    isOpen = Boolean(await first(c.env.DB, findOpenInvitation(email)));
  }
  if (!isOpen) throw new ApiError("invalid_link");
  if (existingUser?.suspended) throw new ApiError("account_suspended");
  return { email, existingUser, toOrg };
}

/**
 * Whether the caller has a session of this unverified account, or knows its password. The account becomes verified
 * either way, so a link allows only one guess at the password.
 */
async function callerOwnsAccount(
  c: RequestContext,
  user: FullUser,
  passwordHash: string | undefined,
): Promise<boolean> {
  const session = await checkRequest(c);
  if (typeof session !== "string" && session.user.uid === user.uid) return true;
  return passwordHash !== undefined && (await compareVerifier(c, user.verifier, { passwordHash })) !== "wrong";
}

/** Signs the user out everywhere, because `verifier` may be for a different password than the account had. */
function verifyAccount(c: RequestContext, user: FullUser, verifier: string | undefined): Promise<UserRecord> {
  const update = { emailVerified: true, verifier };
  return changeUser(c, user, { events: [{ type: "email_verified" }], update, signOutEverywhere: true });
}
