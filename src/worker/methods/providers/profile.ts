import { canonicalEmail } from "../../../protocol/email.ts";
import { providerRefused } from "./errors.ts";
import { asText, isTrue, type JsonObject, joinName } from "./json.ts";
import type { Profile, Provider, RawProfile } from "./provider.ts";

/** OpenID Connect Core §2. */
const MAX_SUBJECT_LENGTH = 255;

/** Reads the standard claims of an ID token or a userinfo response. */
export function readRawProfile(provider: Provider, claims: JsonObject): RawProfile {
  return {
    subject: provider.readSubject ? provider.readSubject(claims) : claims.sub,
    email: claims.email,
    verified: provider.isEmailVerified?.(claims) ?? isTrue(claims.email_verified),
    name: asText(claims.name) ?? joinName(claims.given_name, claims.family_name),
  };
}

/** Validates and normalises what a provider says about a user. */
export function toProfile(provider: Provider, raw: RawProfile): Profile {
  const subject = asText(raw.subject);
  if (!subject || subject.length > MAX_SUBJECT_LENGTH) {
    throw providerRefused(provider, "the person has no usable subject (sub)");
  }
  const rawEmail = asText(raw.email) ?? "";
  const email = canonicalEmail(rawEmail);
  const isVerified = provider.trustEmail && raw.verified && email !== undefined && isSameMailbox(rawEmail, email);
  return { provider: provider.id, subject, email, vouched: isVerified, name: asText(raw.name) };
}

/**
 * The provider verified the email address exactly as it spelled it. Normalising can change the local part: a Kelvin
 * sign becomes `k`, for example. A mail server may treat the result as someone else's mailbox.
 */
function isSameMailbox(rawEmail: string, canonical: string): boolean {
  const localPart = canonical.slice(0, canonical.indexOf("@") + 1);
  return rawEmail.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).startsWith(localPart);
}
