/** The library takes some 30 ms to load. That is too much for a request on the free plan, so it loads at start-up. */
import {
  type AuthenticationResponseJSON,
  generateAuthenticationOptions,
  generateRegistrationOptions,
  type RegistrationResponseJSON,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from "@simplewebauthn/server";
import { decodeAttestationObject } from "@simplewebauthn/server/helpers";
import { base64url } from "jose";
import type { Settings } from "../../base/config/settings.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { CHALLENGE_SECONDS } from "../../core/tokens/one-time.ts";
import type { PasskeyRow } from "./store.ts";

/** Ed25519, ES256 and RS256. */
const supportedAlgorithmIDs = [-8, -7, -257];
const timeout = CHALLENGE_SECONDS * 1000;

export function registrationOptions(
  settings: Settings,
  user: UserRecord,
  existing: PasskeyRow[],
): Promise<{ challenge: string }> {
  return generateRegistrationOptions({
    rpName: settings.appName,
    rpID: settings.passkeyRpId,
    userID: new Uint8Array(new TextEncoder().encode(user.uid)),
    userName: user.email,
    userDisplayName: user.name ?? user.email,
    excludeCredentials: existing.map(({ id }) => ({ id })),
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
    supportedAlgorithmIDs,
    timeout,
  });
}

export function loginOptions(settings: Settings): Promise<{ challenge: string }> {
  return generateAuthenticationOptions({ rpID: settings.passkeyRpId, userVerification: "required", timeout });
}

/** The new credential, or `undefined` if anything about the response is wrong. */
export async function verifyRegistration(
  settings: Settings,
  response: RegistrationResponseJSON,
  challenge: string,
): Promise<Pick<PasskeyRow, "id" | "publicKey" | "counter"> | undefined> {
  try {
    // No attestation is asked for. Checking other formats would fetch revocation lists from URLs in the caller's data.
    const format = decodeAttestationObject(new Uint8Array(base64url.decode(response.response.attestationObject))).get(
      "fmt",
    );
    if (format !== "none" && format !== "packed") return undefined;
    const { registrationInfo } = await verifyRegistrationResponse({
      response,
      supportedAlgorithmIDs,
      ...expected(settings, challenge),
    });
    if (registrationInfo?.credential.id !== response.id) return undefined;
    const { id, publicKey, counter } = registrationInfo.credential;
    return { id, publicKey: base64url.encode(publicKey), counter };
  } catch {
    return undefined;
  }
}

/** The authenticator's new counter, or `undefined` if anything about the response is wrong. */
export async function verifyLogin(
  settings: Settings,
  response: AuthenticationResponseJSON,
  challenge: string,
  { id, uid, publicKey, counter }: PasskeyRow,
): Promise<number | undefined> {
  // WebAuthn §7.2 step 6: with no address typed, the response must name the credential's owner.
  if (response.response.userHandle !== base64url.encode(uid)) return undefined;
  try {
    const credential = { id, counter, publicKey: new Uint8Array(base64url.decode(publicKey)) };
    const result = await verifyAuthenticationResponse({ response, credential, ...expected(settings, challenge) });
    return result.verified ? result.authenticationInfo.newCounter : undefined;
  } catch {
    return undefined;
  }
}

function expected(settings: Settings, challenge: string) {
  return {
    expectedChallenge: challenge,
    expectedOrigin: [settings.publicUrl, ...settings.appOrigins],
    expectedRPID: settings.passkeyRpId,
    requireUserVerification: true,
  };
}
