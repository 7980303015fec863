import { hmacBytes, importHmacKey } from "../../../base/crypto/primitives.ts";
import { asObject } from "../json.ts";
import { fetchWithToken } from "../request.ts";
import type { BuiltInProvider } from "./types.ts";

/** The URLs have no Graph API version, because versions expire. The three fields read here exist in every version. */
export const facebook: BuiltInProvider = {
  name: "Facebook",
  server: {
    issuer: "https://www.facebook.com",
    authorization: "https://www.facebook.com/dialog/oauth",
    token: "https://graph.facebook.com/oauth/access_token",
    clientAuth: "client_secret_post",
  },
  // Meta documents PKCE only with the `openid` scope. Without PKCE, a thief could use a stolen code in their own login.
  scopes: ["openid", "public_profile", "email"],
  async fetchProfile(context, accessToken) {
    const proof = await appSecretProof(context.provider.secret ?? "", accessToken);
    const url = `https://graph.facebook.com/me?fields=id,name,email&appsecret_proof=${proof}`;
    const { id, email, name } = asObject(await fetchWithToken(context, url, accessToken));
    // Facebook has no claim that says whether an email address is verified.
    return { subject: id, email, verified: false, name };
  },
};

/** If the Facebook app has "Require app secret" switched on, requests without this value are rejected. */
async function appSecretProof(secret: string, accessToken: string): Promise<string> {
  const proof = await hmacBytes(await importHmacKey(new TextEncoder().encode(secret)), accessToken);
  return Array.from(proof, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
