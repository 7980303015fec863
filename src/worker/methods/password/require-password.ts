/** Requires the password of a user who is already identified by their session or by an emailed link. */
import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { passwordHash, plaintextPassword, previousPasswordHash } from "../../../protocol/fields.ts";
import { isImportedHash } from "../../base/crypto/verifier.ts";
import type { Actor } from "../../base/service.ts";
import type { FullUser } from "../../base/store/users.ts";
import { checkPassword, type PasswordInput, type PasswordMatch } from "./check.ts";

/** The body fields of a request that the user must confirm with their current password. */
export const currentPasswordFields = {
  currentPasswordHash: z.optional(passwordHash),
  previousPasswordHash,
  currentPassword: plaintextPassword,
};

/** `field` is the request field that the password came from. Errors name it. */
export async function requirePassword(
  c: Actor,
  user: FullUser,
  input: PasswordInput,
  field: string,
): Promise<PasswordMatch> {
  const isImported = isImportedHash(user.verifier);
  // The caller is already identified, so the error may reveal that the hash is an imported one. This lets a client send
  // the plaintext password only for such users.
  if (isImported && !(input.password && c.settings.password.acceptsImported)) {
    throw new ApiError("invalid_credentials", { reason: "importedPassword", field });
  }
  const match = await checkPassword(c, user.email, user, {
    ...input,
    password: isImported ? input.password : undefined,
  });
  if (!match) throw new ApiError("invalid_credentials", { reason: "wrongPassword", field });
  return match;
}

/** For a change that a signed-in user must confirm with their password. */
export async function requireCurrentPassword(
  c: Actor,
  user: FullUser,
  body: z.infer<z.ZodMiniObject<typeof currentPasswordFields>>,
): Promise<PasswordMatch> {
  const field = "currentPasswordHash";
  const { currentPasswordHash: passwordHash, previousPasswordHash, currentPassword: password } = body;
  if (!passwordHash) throw new ApiError("password_required", { field });
  return requirePassword(c, user, { passwordHash, previousPasswordHash, password }, field);
}
