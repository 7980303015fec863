import { decodeJwt, importPKCS8, SignJWT } from "jose";
import { providerRefused } from "../errors.ts";
import { type Provider, type ProviderDefinition, secretName } from "../provider.ts";
import type { ProviderSetup } from "./types.ts";

export const APPLE_ISSUER = "https://appleid.apple.com";
const JWT = /^eyJ[\w-]+\.[\w-]+\.[\w-]+$/;
const KEY_HINT = "Give the whole of Apple's AuthKey_….p8 file, or a client secret (a JWT) signed with it.";

interface SigningKey {
  teamId: string;
  keyId: string;
  pem: string;
}

/**
 * Apple's client secret is a JWT that is valid for at most six months. The operator can configure either such a JWT
 * or the private key. With the private key, a new client secret is signed for each login.
 */
export function readAppleSecret({
  options,
  secret,
  rejectSecret,
}: ProviderSetup): ProviderDefinition["createClientSecret"] {
  const teamId = options.text("teamId") ?? "";
  const keyId = options.text("keyId") ?? "";
  if (!secret) return undefined;
  if (JWT.test(secret)) return async (provider) => requireUnexpired(provider, secret);
  const pem = toPem(secret);
  if (!pem) return rejectSecret(`is neither a private key nor a client secret. ${KEY_HINT}`);
  if (!teamId) options.reject("teamId", "is not set. Copy the Team ID from Apple's membership details.");
  if (!keyId) options.reject("keyId", "is not set. It is the ten characters in the key file's name, AuthKey_….p8.");
  return (provider) => signClientSecret(provider, { teamId, keyId, pem });
}

/** Accepts the key with or without its BEGIN and END lines, and with line breaks kept, removed or written as `\n`. */
function toPem(pasted: string): string | undefined {
  const body = pasted.replace(/-+(BEGIN|END)\s*PRIVATE\s*KEY-+|\\+[rn]|\s/g, "");
  // PKCS #8 starts with a DER sequence, and the shortest P-256 key is 67 bytes long.
  if (!/^M[A-Za-z0-9+/]{89,}={0,2}$/.test(body)) return undefined;
  return `-----BEGIN PRIVATE KEY-----\n${body}\n-----END PRIVATE KEY-----`;
}

async function signClientSecret(provider: Provider, { teamId, keyId, pem }: SigningKey): Promise<string> {
  const key = await importPKCS8(pem, "ES256").catch(() => {
    throw providerRefused(provider, `${secretName(provider.id)} is not a whole P-256 private key. ${KEY_HINT}`);
  });
  return new SignJWT({ iss: teamId, sub: provider.clientId, aud: APPLE_ISSUER })
    .setProtectedHeader({ alg: "ES256", kid: keyId })
    .setIssuedAt()
    .setExpirationTime("5m")
    .sign(key);
}

/** Checked here so that the log names the cause. Apple itself would only respond with `invalid_client`. */
function requireUnexpired(provider: Provider, secret: string): string {
  let expiresAt = 0;
  try {
    expiresAt = (decodeJwt(secret).exp ?? 0) * 1000;
  } catch {
    throw providerRefused(provider, `${secretName(provider.id)} is a damaged JWT. ${KEY_HINT}`);
  }
  if (expiresAt <= Date.now()) throw providerRefused(provider, `${secretName(provider.id)} has expired. ${KEY_HINT}`);
  return secret;
}
