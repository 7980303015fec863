import { asObject, joinName, parseJson } from "../json.ts";
import { APPLE_ISSUER, readAppleSecret } from "./apple-secret.ts";
import type { BuiltInProvider } from "./types.ts";

export const apple: BuiltInProvider = {
  name: "Apple",
  server: {
    issuer: APPLE_ISSUER,
    authorization: `${APPLE_ISSUER}/auth/authorize`,
    token: `${APPLE_ISSUER}/auth/token`,
    keys: `${APPLE_ISSUER}/auth/keys`,
    clientAuth: "client_secret_post",
  },
  scopes: ["name", "email"],
  // Apple requires this response mode if any scope is requested.
  responseMode: "form_post",
  withoutPkce: true,
  // Apple sends `user` only on the first login. It is not signed, so the email address in it is never read.
  readNameFromCallback(callback) {
    const { firstName, lastName } = asObject(asObject(parseJson(callback.get("user") ?? "")).name);
    return joinName(firstName, lastName);
  },
  configure: (setup) => ({ createClientSecret: readAppleSecret(setup) }),
};
