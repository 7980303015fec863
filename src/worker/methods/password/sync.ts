import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { passwordHash } from "../../../protocol/fields.ts";
import { Success } from "../../../protocol/shapes.ts";
import { isCurrent, makeVerifier, rowSaltOf } from "../../base/crypto/verifier.ts";
import { withSecrets } from "../../base/store/users.ts";
import { changeUser } from "../../core/users/change.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { prove } from "./proof.ts";
import { makeUsernameVerifier, usernameVerifierOf } from "./username-verifier.ts";

/** A browser learns the other name, which salts the other hash, only once it is signed in. */
export const syncPassword = route({
  method: "POST",
  path: "/password/sync",
  level: "full",
  // The sign-in has stored one name's hash by the same rule. After a first passkey, no password would get this far.
  withOneFactor: "to set the first up",
  summary: "After a sign-in that says `needsSync`, make the same password work under both address and username.",
  enabled: (c) => c.settings.password.usernames,
  body: z.object({ passwordHash, usernamePasswordHash: passwordHash }),
  reply: Success,
  async handle(c, { body, ...signin }) {
    const user = await withSecrets(c, signin.user);
    const byAddress = isCurrent(c, user.verifier);
    if (!user.username || (byAddress && isCurrent(c, usernameVerifierOf(user)))) return SUCCESS;
    const proved = byAddress
      ? await prove(c, user.email, user, { passwordHash: body.passwordHash })
      : await prove(c, user.username, user, { passwordHash: body.usernamePasswordHash });
    if (!proved) throw new ApiError("invalid_credentials", { reason: "wrongPassword" });

    const verifier = await makeVerifier(c, body.passwordHash, rowSaltOf(user.verifier));
    const usernameVerifier = await makeUsernameVerifier(c, user, body.usernamePasswordHash);
    await changeUser(c, user, { events: [], update: { verifier, usernameVerifier } });
    return SUCCESS;
  },
});
