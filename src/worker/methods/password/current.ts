/** The password of a user who is already known, by their sign-in or by a link. */
import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { passwordHash, previousPasswordHash, typedPassword } from "../../../protocol/fields.ts";
import { isImportedHash } from "../../base/crypto/verifier.ts";
import type { Actor } from "../../base/service.ts";
import type { FullUser } from "../../base/store/users.ts";
import { type Proof, type Proved, prove } from "./proof.ts";

/** The body fields of a change that takes the password. */
export const currentPassword = {
  currentPasswordHash: z.optional(passwordHash),
  previousPasswordHash,
  currentPassword: typedPassword,
};

/** `field` is where the password came from. */
export async function requirePassword(c: Actor, user: FullUser, proof: Proof, field: string): Promise<Proved> {
  const isOld = isImportedHash(user.verifier);
  // This caller may know that the hash is an old one. So a client sends the typed password for nobody else.
  if (isOld && !(proof.password && c.settings.password.acceptsImported)) {
    throw new ApiError("invalid_credentials", { reason: "importedPassword", field });
  }
  const proved = await prove(c, user.email, user, { ...proof, password: isOld ? proof.password : undefined });
  if (!proved) throw new ApiError("invalid_credentials", { reason: "wrongPassword", field });
  return proved;
}

/** For a change that a signed-in user must confirm with their password. */
export async function requireCurrentPassword(
  c: Actor,
  user: FullUser,
  body: z.infer<z.ZodMiniObject<typeof currentPassword>>,
): Promise<Proved> {
  const field = "currentPasswordHash";
  const { currentPasswordHash: passwordHash, previousPasswordHash, currentPassword: password } = body;
  if (!passwordHash) throw new ApiError("password_required", { field });
  return requirePassword(c, user, { passwordHash, previousPasswordHash, password }, field);
}
