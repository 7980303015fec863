import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { email, passwordHash, plaintextPassword, previousPasswordHash, remember } from "../../../protocol/fields.ts";
import { SignedIn } from "../../../protocol/shapes.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import type { RequestContext } from "../../base/service.ts";
import { findUserByEmail, findUserByUsername } from "../../base/store/users.ts";
import { startSession } from "../../core/sessions/start.ts";
import { mustVerifyToEnter } from "../../core/users/signup.ts";
import { route } from "../../http/route.ts";
import { checkPassword } from "./check.ts";

function hasEmailOrUsername({ email, username }: { email?: unknown; username?: unknown }): boolean {
  return email !== undefined || username !== undefined;
}

export const login = route({
  method: "POST",
  path: "/login",
  level: "public",
  summary: "Sign in with an email address or a username, and the password hash that is salted with it.",
  body: z
    .object({
      email: z.optional(email),
      username: z.optional(z.string()),
      passwordHash,
      previousPasswordHash,
      password: plaintextPassword,
      remember,
    })
    .check(
      z.refine(hasEmailOrUsername, {
        path: ["email"],
        error: "is missing",
        when: ({ value }) => value instanceof Object && !Array.isArray(value),
      }),
    ),
  reply: SignedIn,
  async handle(c, { body }) {
    const name = requireEmailOrUsername(c, body);
    const user = body.email ? await findUserByEmail(c.env.DB, name) : await findUserByUsername(c.env.DB, name);
    const mustBeVerified = !c.settings.password.unverifiedLogin || (user && mustVerifyToEnter(c, user));
    const match = await checkPassword(c, name, user, body, mustBeVerified);
    if (!user || !match) throw new ApiError("invalid_credentials", body.email ? {} : { reason: "wrongUsername" });
    return startSession(c, user, { method: "password", remember: body.remember, ...match }, "one factor");
  },
});

function requireEmailOrUsername({ settings }: RequestContext, body: { email?: string; username?: string }): string {
  if (body.email) return body.email;
  if (body.username === undefined || !settings.password.usernames) {
    throw new ApiError("invalid_request", { field: "email", message: '"email" is missing. Correct it and try again.' });
  }
  const username = canonicalUsername(body.username);
  if (!username) throw new ApiError("invalid_username", { field: "username" });
  return username;
}
