import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { commit, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { requireAuthority } from "../../core/users/commit.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { prepareKeyRotation } from "./signing-keys.ts";

export const rotateSigningKey = route({
  ...ADMIN_ROUTES.rotateSigningKey,
  async handle(c, { body }) {
    const withdrawal = body.withdraw ? [sql`DELETE FROM signing_keys WHERE retired_at IS NOT NULL`] : [];
    await commit(c.env.DB, [
      ...requireAuthority(c),
      ...(await prepareKeyRotation(c)),
      ...withdrawal,
      insertEvent({ type: "signing_key_rotated", by: c.by }),
    ]);
    return SUCCESS;
  },
});
