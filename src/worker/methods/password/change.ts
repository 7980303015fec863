import * as z from "zod/mini";
import { passwordHash, usernamePasswordHash } from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { makeVerifier } from "../../base/crypto/verifier.ts";
import { withSecrets } from "../../base/store/users.ts";
import { reissueSession } from "../../core/sessions/start.ts";
import { changeUser } from "../../core/users/change.ts";
import { requireFresh } from "../../http/guard.ts";
import { route } from "../../http/route.ts";
import { currentPassword, requireCurrentPassword } from "./current.ts";
import { makeUsernameVerifier } from "./username-verifier.ts";

export const changePassword = route({
  method: "POST",
  path: "/password/change",
  level: "full",
  summary: "Change the password, or at level `fresh` set a first one, and end every other sign-in.",
  body: z.object({ ...currentPassword, passwordHash, usernamePasswordHash }),
  reply: SignedIn,
  async handle(c, { body, ...signin }) {
    const user = await withSecrets(c, signin.user);
    if (user.verifier) await requireCurrentPassword(c, user, body);
    else requireFresh(signin);
    const verifier = await makeVerifier(c, body.passwordHash);
    const usernameVerifier = await makeUsernameVerifier(c, { ...user, verifier }, body.usernamePasswordHash);
    const changed = await changeUser(c, user, {
      events: [{ type: user.verifier ? "password_changed" : "password_set" }],
      update: { verifier, usernameVerifier },
      signOutEverywhere: true,
    });
    return reissueSession(c, changed, signin);
  },
});
