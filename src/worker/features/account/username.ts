import * as z from "zod/mini";
import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import { username, usernamePasswordHash } from "../../../protocol/fields.ts";
import { User } from "../../../protocol/shapes.ts";
import { isImportedHash } from "../../base/crypto/verifier.ts";
import { serializeUser } from "../../base/store/serialize.ts";
import { withSecrets } from "../../base/store/users.ts";
import { changeUser } from "../../core/users/change.ts";
import { route } from "../../http/route.ts";
import { currentPasswordFields, requireCurrentPassword } from "../../methods/password/require-password.ts";
import { makeUsernameVerifier } from "../../methods/password/username-verifier.ts";

export const setUsername = route({
  method: "PUT",
  path: "/username",
  level: "fresh",
  summary:
    "Set the username. If the user has a password, send it hashed twice: salted with the email address and with the username.",
  enabled: (c) => c.settings.password.usernames,
  body: z.object({ username, ...currentPasswordFields, usernamePasswordHash }),
  reply: z.object({ user: User }),
  async handle(c, { body, ...session }) {
    const user = await withSecrets(c, session.user);
    const { username } = body;
    if (user.verifier && body.currentPasswordHash && !body.usernamePasswordHash) {
      throw new ApiError("password_required", { field: "usernamePasswordHash" });
    }
    const { rewrittenVerifier } = user.verifier ? await requireCurrentPassword(c, user, body) : {};
    const verifier = rewrittenVerifier ?? user.verifier;
    // An imported hash that has to be kept works for both the email address and the username.
    const hash = isImportedHash(verifier) ? undefined : body.usernamePasswordHash;
    const usernameVerifier = await makeUsernameVerifier(c, { username, verifier }, hash);

    const events = username === user.username ? [] : [{ type: "username_set" as const }];
    const update = { username, verifier: rewrittenVerifier, usernameVerifier };
    const changed = await changeUser(c, user, { events, update }).catch((error: unknown) => {
      throw failedPrecondition(error) === "users.username"
        ? new ApiError("username_taken", { field: "username" })
        : error;
    });
    return { user: serializeUser(changed) };
  },
});

export const removeUsername = route({
  method: "DELETE",
  path: "/username",
  level: "fresh",
  summary: "Remove the username. Anyone can then take it.",
  enabled: (c) => c.settings.password.usernames,
  reply: z.object({ user: User }),
  async handle(c, session) {
    const user = await withSecrets(c, session.user);
    const events = user.username ? [{ type: "username_removed" as const }] : [];
    const update = { username: null, usernameVerifier: null };
    return { user: serializeUser(await changeUser(c, user, { events, update })) };
  },
});
