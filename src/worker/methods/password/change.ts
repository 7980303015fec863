import * as z from "zod/mini";
import { passwordHash, usernamePasswordHash } from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { makeVerifier } from "../../base/crypto/verifier.ts";
import { withSecrets } from "../../base/store/users.ts";
import { reissueSession } from "../../core/sessions/start.ts";
import { changeUser } from "../../core/users/change.ts";
import { requireFresh } from "../../http/guard.ts";
import { route } from "../../http/route.ts";
import { currentPasswordFields, requireCurrentPassword } from "./require-password.ts";
import { makeUsernameVerifier } from "./username-verifier.ts";

export const changePassword = route({
  method: "POST",
  path: "/password/change",
  level: "full",
  summary: "Change the password and revoke all other sessions. Setting a first password requires level `fresh`.",
  body: z.object({ ...currentPasswordFields, passwordHash, usernamePasswordHash }),
  reply: SignedIn,
  async handle(c, { body, ...session }) {
    const user = await withSecrets(c, session.user);
    if (user.verifier) await requireCurrentPassword(c, user, body);
    else requireFresh(session);
    const verifier = await makeVerifier(c, body.passwordHash);
    const usernameVerifier = await makeUsernameVerifier(c, { ...user, verifier }, body.usernamePasswordHash);
    const changed = await changeUser(c, user, {
      events: [{ type: user.verifier ? "password_changed" : "password_set" }],
      update: { verifier, usernameVerifier },
      signOutEverywhere: true,
    });
    return reissueSession(c, changed, session);
  },
});
