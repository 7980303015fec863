/** The fields that Splitkey reads from a browser's `PublicKeyCredential.toJSON()`. */
import * as z from "zod/mini";

/** A credential id has at most 1,023 bytes (WebAuthn §7.1). */
const id = z.string().check(z.minLength(1), z.maxLength(1364));
const credential = { id, rawId: id, type: z.literal("public-key") };

export const RegistrationResponse = z.object({
  ...credential,
  response: z.object({ clientDataJSON: z.string(), attestationObject: z.string().check(z.maxLength(16384)) }),
});

export const LoginResponse = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: z.string(),
    authenticatorData: z.string(),
    signature: z.string(),
    userHandle: z.optional(z.string()),
  }),
});
