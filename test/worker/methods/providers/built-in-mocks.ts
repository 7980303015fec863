import { createHmac } from "node:crypto";
import { exportPKCS8, generateKeyPair, jwtVerify } from "jose";
import { mockProvider } from "./mock-provider.ts";
import { siteWith } from "./setup.ts";

export const TENANT = "72f988bf-86f1-41af-91ab-2d7cd011db47";
export const microsoftIssuer = (tenant) => `https://login.microsoftonline.com/${tenant}/v2.0`;

/** These URLs are deliberately not imported from the Worker, so that a mistake in either list fails a test. */
const SERVERS = {
  google: () => ({
    issuer: "https://accounts.google.com",
    authorization: "https://accounts.google.com/o/oauth2/v2/auth",
    token: "https://oauth2.googleapis.com/token",
    jwks: "https://www.googleapis.com/oauth2/v3/certs",
  }),
  microsoft: ({ tenant = "common" }) => ({
    issuer: microsoftIssuer(TENANT),
    authorization: `https://login.microsoftonline.com/${tenant}/oauth2/v2.0/authorize`,
    token: `https://login.microsoftonline.com/${tenant}/oauth2/v2.0/token`,
    jwks: `https://login.microsoftonline.com/${tenant}/discovery/v2.0/keys`,
  }),
  apple: () => ({
    issuer: "https://appleid.apple.com",
    authorization: "https://appleid.apple.com/auth/authorize",
    token: "https://appleid.apple.com/auth/token",
    jwks: "https://appleid.apple.com/auth/keys",
    pkce: false,
  }),
  github: () => ({
    issuer: "https://github.com/login/oauth",
    token: "https://github.com/login/oauth/access_token",
    apis: {
      "https://api.github.com/user": ({ emails: _, ...profile }) => Response.json({ ...profile, email: null }),
      "https://api.github.com/user/emails": ({ emails }, { headers }) =>
        Response.json(emails, { status: headers.has("User-Agent") ? 200 : 403 }),
    },
  }),
  facebook: () => ({
    issuer: "https://www.facebook.com",
    authorization: "https://www.facebook.com/dialog/oauth",
    token: "https://graph.facebook.com/oauth/access_token",
    apis: { "https://graph.facebook.com/me": facebookProfile },
  }),
  gitlab: () => ({
    issuer: "https://gitlab.com",
    authorization: "https://gitlab.com/oauth/authorize",
    token: "https://gitlab.com/oauth/token",
    jwks: "https://gitlab.com/oauth/discovery/keys",
    userinfo: "https://gitlab.com/oauth/userinfo",
  }),
  discord: () => ({
    issuer: "https://discord.com",
    authorization: "https://discord.com/oauth2/authorize",
    token: "https://discord.com/api/oauth2/token",
    userinfo: "https://discord.com/api/v10/users/@me",
    clientAuth: "basic",
  }),
};

/** Behaves like a Facebook app with "Require app secret" switched on. Returns only the requested fields. */
function facebookProfile(account, request) {
  const query = new URL(request.url).searchParams;
  const accessToken = request.headers.get("Authorization").replace("Bearer ", "");
  const proof = createHmac("sha256", "facebook-client-secret").update(accessToken).digest("hex");
  if (query.get("appsecret_proof") !== proof) return Response.json({ error: { message: "No proof" } }, { status: 400 });
  const fields = query.get("fields").split(",");
  return Response.json(Object.fromEntries(fields.map((field) => [field, account[field]])));
}

/** Returns an in-process mock of a built-in provider, a site that uses it, and a browser. */
export async function openBuiltIn(id, options = {}, more = {}) {
  const { apis = {}, ...server } = SERVERS[id](options);
  const provider = await mockProvider({ id, options, builtIn: true, clientAuth: "post", ...server, ...more });
  for (const [url, answer] of Object.entries(apis)) provider.routes[url] = provider.withAccount(answer);
  const site = siteWith(provider);
  return { provider, site, browser: site.browser() };
}

export const appleKey = await generateKeyPair("ES256", { extractable: true });
export const applePem = await exportPKCS8(appleKey.privateKey);

/** Like the real Apple, this mock accepts only a client secret that is a JWT signed with the developer's key. */
export async function openApple(secret = applePem) {
  const apple = await openBuiltIn("apple", { teamId: "TEAM", keyId: "KEY" }, { secret });
  const claims = { issuer: "TEAM", subject: "apple-client", audience: "https://appleid.apple.com" };
  apple.provider.acceptsSecret = async (given) => {
    const verified = await jwtVerify(given, appleKey.publicKey, { ...claims, requiredClaims: ["iat", "exp"] });
    return verified.protectedHeader.kid === "KEY";
  };
  return apple;
}
