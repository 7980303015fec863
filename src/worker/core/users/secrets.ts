import { ApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { type FullUser, findUser, type UserRecord } from "../../base/store/users.ts";

/** A signed-in user with their secrets, which a copy does not hold. */
export async function withSecrets({ env }: Actor, { uid, userToken }: UserRecord): Promise<FullUser> {
  const user = await findUser(env.DB, uid);
  if (user?.userToken !== userToken) throw new ApiError("unauthenticated");
  return user;
}
