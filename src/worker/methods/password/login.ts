import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { email, passwordHash, previousPasswordHash, remember, typedPassword } from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import type { RequestContext } from "../../base/service.ts";
import { findUserByEmail, findUserByUsername } from "../../base/store/users.ts";
import { startSession } from "../../core/sessions/start.ts";
import { mustVerifyToEnter } from "../../core/users/signup.ts";
import { route } from "../../http/route.ts";
import { prove } from "./proof.ts";

function hasName({ email, username }: { email?: unknown; username?: unknown }): boolean {
  return email !== undefined || username !== undefined;
}

export const login = route({
  method: "POST",
  path: "/login",
  level: "public",
  summary: "Sign in with an address or a username, and the password's hash salted with it.",
  body: z
    .object({
      email: z.optional(email),
      username: z.optional(z.string()),
      passwordHash,
      previousPasswordHash,
      password: typedPassword,
      remember,
    })
    .check(
      z.refine(hasName, {
        path: ["email"],
        error: "is missing",
        when: ({ value }) => value instanceof Object && !Array.isArray(value),
      }),
    ),
  reply: SignedIn,
  async handle(c, { body }) {
    const name = nameIn(c, body);
    const user = await (body.email ? findUserByEmail : findUserByUsername)(c.env.DB, name);
    const mustBeVerified = !c.settings.password.unverifiedLogin || (user && mustVerifyToEnter(c, user));
    const proved = await prove(c, name, user, body, mustBeVerified);
    if (!user || !proved) throw new ApiError("invalid_credentials", body.email ? {} : { reason: "wrongUsername" });
    return startSession(c, user, { method: "password", remember: body.remember, ...proved }, "one factor");
  },
});

function nameIn({ settings }: RequestContext, body: { email?: string; username?: string }): string {
  if (body.email) return body.email;
  if (body.username === undefined || !settings.password.usernames) {
    throw new ApiError("invalid_request", { field: "email", message: '"email" is missing. Correct it and try again.' });
  }
  const username = canonicalUsername(body.username);
  if (!username) throw new ApiError("invalid_username", { field: "username" });
  return username;
}
