/** Emailed links and challenges: tokens that belong to a user, work once, and stop working when the UserToken changes. */

import { ApiError } from "../../../protocol/api-error.ts";
import type { LinkKind } from "../../../protocol/names.ts";
import type { Service } from "../../base/service.ts";
import { commit, first } from "../../base/store/database.ts";
import { pendingEmailChange } from "../../base/store/email-changes.ts";
import { insertOneTimeToken } from "../../base/store/token-index.ts";
import type { FullUser, UserRecord } from "../../base/store/users.ts";
import { findUser, findUserByEmail, requireUnchanged } from "../../base/store/users.ts";
import type { LinkData, OneTimeData, TokenRef, UserBound } from "./kinds.ts";
import { consumeToken, createToken, destroyToken, peekToken } from "./stubs.ts";

/** How long a user has to answer a challenge, such as for a second factor. */
export const CHALLENGE_SECONDS = 300;

type WithoutUser<Data> = Data extends UserBound ? Omit<Data, keyof UserBound> : never;

export async function issueOneTime(
  { env }: Service,
  user: UserRecord,
  data: WithoutUser<OneTimeData>,
  seconds: number,
  name?: string,
): Promise<TokenRef> {
  const expiresAt = Date.now() + seconds * 1000;
  const bound = { ...data, uid: user.uid, userToken: user.userToken };
  const ref = await createToken(env.AUTH_TOKENS, bound, expiresAt, { name });
  // The index exists to delete tokens when the UserToken changes, and a link with `claims` must survive that.
  if ("claims" in data && data.claims) return ref;
  try {
    await commit(env.DB, [requireUnchanged(user), insertOneTimeToken(user, ref.id, expiresAt)]);
  } catch (error) {
    await Promise.allSettled([destroyToken(env.AUTH_TOKENS, ref.id)]);
    throw error;
  }
  return ref;
}

/** Reads the token's user from D1. Throws `invalid_link` if their UserToken has changed since the token was issued. */
export async function requireTokenOwner({ env }: Service, token: UserBound): Promise<FullUser> {
  const user = await findUser(env.DB, token.uid);
  if (user?.userToken !== token.userToken) throw new ApiError("invalid_link");
  if (user.suspended) throw new ApiError("account_suspended");
  return user;
}

export interface OpenLink {
  link: LinkData;
  user: FullUser;
  /** Call this once nothing else about the request can be rejected. Of concurrent callers, only one succeeds. */
  consume(): Promise<unknown>;
}

/** Checks an emailed link and reads its user, without consuming the link. */
export async function openLink(service: Service, ref: TokenRef, kinds: readonly LinkKind[]): Promise<OpenLink> {
  const { AUTH_TOKENS } = service.env;
  const link = await peekToken(AUTH_TOKENS, ref, kinds);
  const user = (await findAccountToClaim(service, link)) ?? (await requireTokenOwner(service, link));
  if (!(await linkApplies(service, link, user))) throw new ApiError("invalid_link");
  return { link, user, consume: () => consumeToken(AUTH_TOKENS, ref, link.kind) };
}

async function findAccountToClaim({ env }: Service, link: LinkData): Promise<FullUser | undefined> {
  const user = link.claims ? await findUserByEmail(env.DB, link.address) : undefined;
  return user && !user.emailVerified && !user.suspended ? user : undefined;
}

/** Whether a link of this kind, sent to this email address, is still of use to this user. */
export async function linkApplies(
  { env }: Service,
  { kind, address }: Pick<LinkData, "kind" | "address">,
  user: FullUser,
): Promise<boolean> {
  if (kind === "confirm-email") return (await first(env.DB, pendingEmailChange(user)))?.email === address;
  return user.email === address && !(kind === "verify" && user.emailVerified);
}
