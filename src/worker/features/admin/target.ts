import { tidyId } from "../../../protocol/fields.ts";
import { Refusal } from "../../../protocol/refusal.ts";
import type { Service } from "../../base/service.ts";
import { type FullUser, findUser } from "../../base/store/users.ts";
import { insist } from "../../core/users/insist.ts";
import { retell } from "../../core/users/publish.ts";

export function noSuchUser(): Refusal {
  return new Refusal("not_found", { message: "No user has this uid. Search with GET /admin/users?q=." });
}

/** Acts on the user that a path names. One who changes their account at this moment cannot shake the operator off. */
export function actOn<Result>(
  service: Service,
  uid: string,
  act: (user: FullUser) => Promise<Result>,
): Promise<Result> {
  return insist(async () => {
    const user = await findUser(service.env.DB, tidyId(uid));
    if (user) return act(user);
    await retell(service, [tidyId(uid)]);
    throw noSuchUser();
  });
}
