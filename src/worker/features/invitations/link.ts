/** These two routes also serve an organisation's links, whose newcomers need them. */
import * as z from "zod/mini";
import { locale, name, passwordHash, remember, timezone, tokenRef } from "../../../protocol/fields.ts";
import { askedLocale } from "../../../protocol/language.ts";
import { Refusal } from "../../../protocol/refusal.ts";
import { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import { compareVerifier, makeVerifier } from "../../base/crypto/verifier.ts";
import type { Call } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { invitationOf } from "../../base/store/invitations.ts";
import { type OrgInvitationRow, orgInvitation } from "../../base/store/org-invitations.ts";
import { showOrg } from "../../base/store/show.ts";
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
    const { email, holder, toOrg } = await openInvitation(c, body);
    const org = toOrg && showOrg({ ...toOrg, id: toOrg.orgId });
    return { email, hasAccount: holder?.emailVerified ?? false, org, role: toOrg?.role, invitedBy: toOrg?.invitedBy };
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
    if (!body.passwordHash && !c.settings.features.magicLink)
      throw new Refusal("password_required", { field: "passwordHash" });
    const { email, holder, toOrg } = await openInvitation(c, body);
    if (holder?.emailVerified) throw new Refusal("account_exists");
    const profile = {
      name: body.name ?? null,
      locale: body.locale ?? askedLocale(c.request),
      timezone: body.timezone ?? null,
    };
    const verifier = body.passwordHash ? await makeVerifier(c, body.passwordHash) : undefined;
    const arrival = { method: verifier ? "password" : "magic-link", remember: body.remember };
    // An organisation's link is still needed to join. Once the address is proved, it makes no account.
    if (!toOrg) await spendToken(c.env.AUTH_TOKENS, body, "invitation");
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
      { ...arrival, provesAddress: true, claimedAs: { ...profile, verifier: verifier ?? null } },
      "one factor",
    );
  },
});

interface Opened {
  email: string;
  /** The account that has the address. An unverified one may be a stranger's. */
  holder: FullUser | undefined;
  toOrg: OrgInvitationRow | undefined;
}

async function openInvitation(c: Call, ref: TokenRef): Promise<Opened> {
  const link = await peekToken(c.env.AUTH_TOKENS, ref, ["invitation"]);
  const email = link.address;
  const holder = await findUserByEmail(c.env.DB, email);
  const toOrg =
    link.toOrg && c.settings.features.orgs ? await first(c.env.DB, orgInvitation(link.toOrg.invitationId)) : undefined;
  // Once its address has been proved, a link serves that account and makes no other.
  const isOpen = link.toOrg
    ? toOrg && (toOrg.opensSignup || holder?.emailVerified)
    : !holder?.emailVerified && (await first(c.env.DB, invitationOf(email)));
  if (!isOpen) throw new Refusal("invalid_link");
  if (holder?.suspended) throw new Refusal("account_suspended");
  return { email, holder, toOrg };
}

/** Right or wrong, the account is verified next, so a link buys one guess at the password. */
async function isOwn(c: Call, holder: FullUser, passwordHash: string | undefined): Promise<boolean> {
  const signin = await checkRequest(c);
  if (typeof signin !== "string" && signin.user.uid === holder.uid) return true;
  return passwordHash !== undefined && (await compareVerifier(c, holder.verifier, { passwordHash })) !== "wrong";
}

/** The password may be another than the one that the account had. */
function verify(c: Call, holder: FullUser, verifier: string | undefined): Promise<UserRecord> {
  const update = { emailVerified: true, verifier };
  return changeUser(c, holder, { events: [{ type: "email_verified" }], update, signOutEverywhere: true });
}
