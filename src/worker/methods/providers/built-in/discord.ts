import { asObject, asText, isTrue } from "../json.ts";
import { fetchWithToken } from "../request.ts";
import type { BuiltInProvider } from "./types.ts";

export const discord: BuiltInProvider = {
  name: "Discord",
  server: {
    issuer: "https://discord.com",
    authorization: "https://discord.com/oauth2/authorize",
    token: "https://discord.com/api/oauth2/token",
    clientAuth: "client_secret_basic",
  },
  scopes: ["identify", "email"],
  // Discord may block a client that does not identify itself in this format.
  configure: ({ publicUrl }) => ({ userAgent: `DiscordBot (${publicUrl}, 1) Splitkey` }),
  async fetchProfile(context, accessToken) {
    const user = asObject(await fetchWithToken(context, "https://discord.com/api/v10/users/@me", accessToken));
    const name = asText(user.global_name) ?? user.username;
    return { subject: user.id, email: user.email, verified: isTrue(user.verified), name };
  },
};
