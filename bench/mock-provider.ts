/** A mock OpenID provider that approves everything. It runs in this process, and only the Worker can call it. */
import { exportJWK, generateKeyPair, SignJWT } from "jose";

const issuer = "https://id.example";
const { privateKey, publicKey } = await generateKeyPair("RS256");

export const PROVIDER_SETTINGS = {
  OPENID_PROVIDERS: JSON.stringify({ acme: { issuer, clientId: "bench", trustEmail: true, idTokenLogin: true } }),
  OPENID_ACME_SECRET: "bench",
};

/** The token also serves as the authorization code: the mock's token endpoint returns the code that it is sent. */
export function signIdToken(email: string, nonce?: string | null): Promise<string> {
  return new SignJWT({ iss: issuer, aud: "bench", sub: email, email, email_verified: true, nonce: nonce ?? undefined })
    .setProtectedHeader({ alg: "RS256", kid: "1" })
    .setIssuedAt()
    .setExpirationTime("5m")
    .sign(privateKey);
}

/** The mock also serves the breached passwords API, with a response of about the real size. */
export const BREACHED_PASSWORDS_URL = `${issuer}/range/`;
const RANGE = Array.from({ length: 2000 }, (_, line) => `${`${line}`.padStart(35, "A")}:1`).join("\r\n");

export async function respondAsProvider(request: Request): Promise<Response> {
  if (request.url.startsWith(BREACHED_PASSWORDS_URL)) return new Response(RANGE);
  if (request.url === `${issuer}/keys`) return Response.json({ keys: [{ ...(await exportJWK(publicKey)), kid: "1" }] });
  if (request.url === `${issuer}/token`) {
    const id_token = new URLSearchParams(await request.text()).get("code");
    return Response.json({ id_token, access_token: "unused", token_type: "Bearer" });
  }
  return Response.json({
    issuer,
    authorization_endpoint: `${issuer}/agree`,
    token_endpoint: `${issuer}/token`,
    jwks_uri: `${issuer}/keys`,
  });
}
