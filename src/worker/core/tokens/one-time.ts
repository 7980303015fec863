/** Emailed links and challenges: tokens that belong to a user, work once, and die with the UserToken. */
import { ApiError } from "../../../protocol/api-error.ts";
import type { Service } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { insertOneTimeToken } from "../../base/store/one-time-tokens.ts";
import { type FullUser, findUser, requireUnchanged, type UserRecord } from "../../base/store/users.ts";
import type { OneTimeData, TokenRef, UserBound } from "./kinds.ts";
import { createToken, destroyToken } from "./stubs.ts";

type WithoutUser<Data> = Data extends UserBound ? Omit<Data, keyof UserBound> : never;

export async function issueOneTime(
  { env }: Service,
  user: UserRecord,
  data: WithoutUser<OneTimeData>,
  seconds: number,
  name?: string,
): Promise<TokenRef> {
  const expiresAt = Date.now() + seconds * 1000;
  const ref = await createToken(env.AUTH_TOKENS, { ...data, uid: user.uid, userToken: user.userToken }, expiresAt, {
    name,
  });
  // The index is there to delete tokens with their UserToken, which this one outlives.
  if ("claims" in data && data.claims) return ref;
  try {
    await commit(env.DB, [requireUnchanged(user), insertOneTimeToken(user, ref.id, expiresAt)]);
  } catch (error) {
    await Promise.allSettled([destroyToken(env.AUTH_TOKENS, ref.id)]);
    throw error;
  }
  return ref;
}

/** The token's user, read now. Refuses with `invalid_link` if their UserToken has changed since it was issued. */
export async function ownerOf({ env }: Service, token: UserBound): Promise<FullUser> {
  const user = await findUser(env.DB, token.uid);
  if (user?.userToken !== token.userToken) throw new ApiError("invalid_link");
  if (user.suspended) throw new ApiError("account_suspended");
  return user;
}
