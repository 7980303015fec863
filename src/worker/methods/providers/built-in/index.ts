import { apple } from "./apple.ts";
import { discord } from "./discord.ts";
import { facebook } from "./facebook.ts";
import { github } from "./github.ts";
import { google } from "./google.ts";
import { microsoft } from "./microsoft.ts";
import type { BuiltInProvider } from "./types.ts";

/** GitLab follows standard OpenID Connect, so it needs only its endpoints. */
const gitlab: BuiltInProvider = {
  name: "GitLab",
  server: {
    issuer: "https://gitlab.com",
    authorization: "https://gitlab.com/oauth/authorize",
    token: "https://gitlab.com/oauth/token",
    keys: "https://gitlab.com/oauth/discovery/keys",
    userinfo: "https://gitlab.com/oauth/userinfo",
    clientAuth: "client_secret_post",
  },
  scopes: ["openid", "email", "profile"],
};

export const BUILT_IN_PROVIDERS: ReadonlyMap<string, BuiltInProvider> = new Map(
  Object.entries({ google, microsoft, apple, github, facebook, gitlab, discord }),
);
