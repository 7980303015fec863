import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { passwordHash } from "../../../protocol/fields.ts";
import { Success } from "../../../protocol/shapes.ts";
import { isCurrent, makeVerifier, rowSaltOf } from "../../base/crypto/verifier.ts";
import { withSecrets } from "../../base/store/users.ts";
import { changeUser } from "../../core/users/change.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { checkPassword } from "./check.ts";
import { getUsernameVerifier, makeUsernameVerifier } from "./username-verifier.ts";

/**
 * The email address and the username each salt their own hash of the password. The browser learns the other name only
 * after it has signed in, so it sends the other hash in this separate request.
 */
export const syncPassword = route({
  method: "POST",
  path: "/password/sync",
  level: "full",
  // The sign-in stored the verifier for one name under this same rule. The sync cannot wait for a second factor:
  // once the user has added a passkey, a session with only a password is rejected here.
  withOneFactor: "to add the first factor",
  summary:
    "Make the password work with both the email address and the username. Call this after a sign-in returns `needsSync`.",
  enabled: (c) => c.settings.password.usernames,
  body: z.object({ passwordHash, usernamePasswordHash: passwordHash }),
  reply: Success,
  async handle(c, { body, ...session }) {
    const user = await withSecrets(c, session.user);
    const isEmailVerifierCurrent = isCurrent(c, user.verifier);
    if (!user.username || (isEmailVerifierCurrent && isCurrent(c, getUsernameVerifier(user)))) return SUCCESS;
    const match = isEmailVerifierCurrent
      ? await checkPassword(c, user.email, user, { passwordHash: body.passwordHash })
      : await checkPassword(c, user.username, user, { passwordHash: body.usernamePasswordHash });
    if (!match) throw new ApiError("invalid_credentials", { reason: "wrongPassword" });

    const verifier = await makeVerifier(c, body.passwordHash, rowSaltOf(user.verifier));
    const usernameVerifier = await makeUsernameVerifier(c, user, body.usernamePasswordHash);
    await changeUser(c, user, { events: [], update: { verifier, usernameVerifier } });
    return SUCCESS;
  },
});
