import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import type { Service } from "../../base/service.ts";
import { type FullUser, findUser } from "../../base/store/users.ts";
import { invalidateUsers, retryOnConflict } from "../../core/users/commit.ts";

export function noSuchUser(): ApiError {
  return new ApiError("not_found", { message: "No user has this uid. Search with GET /admin/users?q=." });
}

/**
 * Loads the user with this uid and runs `act`. It retries on a write conflict, so a user cannot dodge the operator's
 * change by editing their account at the same moment.
 */
export function actOn<Result>(
  service: Service,
  uid: string,
  act: (user: FullUser) => Promise<Result>,
): Promise<Result> {
  return retryOnConflict(async () => {
    const user = await findUser(service.env.DB, normalizeId(uid));
    if (user) return act(user);
    await invalidateUsers(service, [normalizeId(uid)]);
    throw noSuchUser();
  });
}
