/**
 * The WebAuthn library takes about 30 ms to load. That is too much for a request on the free plan, so it is imported
 * statically and loads at start-up.
 */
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

/** Returns the new credential, or `undefined` if the response is invalid in any way. */
export async function verifyRegistration(
  settings: Settings,
  response: RegistrationResponseJSON,
  challenge: string,
): Promise<Pick<PasskeyRow, "id" | "publicKey" | "counter"> | undefined> {
  try {
    // Splitkey does not request attestation. Verifying any other format would fetch revocation lists from URLs that
    // the caller controls.
    const attestation = new Uint8Array(base64url.decode(response.response.attestationObject));
    const format = decodeAttestationObject(attestation).get("fmt");
    if (format !== "none" && format !== "packed") return undefined;
    const { registrationInfo } = await verifyRegistrationResponse({
      response,
      supportedAlgorithmIDs,
      ...verificationOptions(settings, challenge),
    });
    if (registrationInfo?.credential.id !== response.id) return undefined;
    const { id, publicKey, counter } = registrationInfo.credential;
    return { id, publicKey: base64url.encode(publicKey), counter };
  } catch {
    return undefined;
  }
}

/** Returns the authenticator's new signature counter, or `undefined` if the response is invalid in any way. */
export async function verifyLogin(
  settings: Settings,
  response: AuthenticationResponseJSON,
  challenge: string,
  { id, uid, publicKey, counter }: PasskeyRow,
): Promise<number | undefined> {
  // WebAuthn §7.2 step 6: the user entered no email address, so the response must identify the credential's owner.
  if (response.response.userHandle !== base64url.encode(uid)) return undefined;
  try {
    const credential = { id, counter, publicKey: new Uint8Array(base64url.decode(publicKey)) };
    const result = await verifyAuthenticationResponse({
      response,
      credential,
      ...verificationOptions(settings, challenge),
    });
    return result.verified ? result.authenticationInfo.newCounter : undefined;
  } catch {
    return undefined;
  }
}

function verificationOptions(settings: Settings, challenge: string) {
  return {
    expectedChallenge: challenge,
    expectedOrigin: [settings.publicUrl, ...settings.appOrigins],
    expectedRPID: settings.passkeyRpId,
    requireUserVerification: true,
  };
}
