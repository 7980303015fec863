import { asText, isTrue } from "../json.ts";
import type { BuiltInProvider } from "./types.ts";

export const google: BuiltInProvider = {
  name: "Google",
  server: {
    issuer: "https://accounts.google.com",
    authorization: "https://accounts.google.com/o/oauth2/v2/auth",
    token: "https://oauth2.googleapis.com/token",
    keys: "https://www.googleapis.com/oauth2/v3/certs",
    clientAuth: "client_secret_post",
  },
  scopes: ["openid", "email", "profile"],
  secretIsOptional: true,
  isIssuer: (issuer) => issuer === "accounts.google.com",
  // Google verifies an email address that it does not host only when the account is created. The address may have
  // a new owner since then, so only Gmail and Google Workspace (`hd`) addresses count as verified.
  isEmailVerified: ({ email, email_verified, hd }) =>
    isTrue(email_verified) && (asText(hd) !== undefined || /@(gmail|googlemail)\.com$/i.test(asText(email) ?? "")),
};
