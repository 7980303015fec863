import { asObject, asText, isTrue } from "../json.ts";
import { fetchWithToken } from "../request.ts";
import type { BuiltInProvider } from "./types.ts";

export const github: BuiltInProvider = {
  name: "GitHub",
  server: {
    issuer: "https://github.com/login/oauth",
    authorization: "https://github.com/login/oauth/authorize",
    token: "https://github.com/login/oauth/access_token",
    clientAuth: "client_secret_post",
  },
  scopes: ["user:email"],
  async fetchProfile(context, accessToken) {
    // The profile's `email` is the user's public email address. It is often null, and has no verified flag.
    const [profile, emails] = await Promise.all([
      fetchWithToken(context, "https://api.github.com/user", accessToken),
      fetchWithToken(context, "https://api.github.com/user/emails?per_page=100", accessToken),
    ]);
    const { id, name, login } = asObject(profile);
    const primary = (Array.isArray(emails) ? emails : []).map(asObject).find((each) => each.primary === true);
    return {
      // A username (`login`) can be released and taken by someone else. The numeric id never changes.
      subject: Number.isSafeInteger(id) ? String(id) : undefined,
      email: primary?.email,
      verified: isTrue(primary?.verified),
      name: asText(name) ?? login,
    };
  },
};
