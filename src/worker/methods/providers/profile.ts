import { canonicalEmail } from "../../../protocol/email.ts";
import { isTrue, joinName, textOf } from "./claims.ts";
import { refused } from "./failure.ts";
import type { Claims, Person, Profile, Provider } from "./provider.ts";

/** OpenID Connect Core §2. */
const MAX_SUBJECT = 255;

/** Reads the standard claims of an ID token or a userinfo reply. */
export function personInClaims(provider: Provider, claims: Claims): Person {
  return {
    subject: provider.subjectOf ? provider.subjectOf(claims) : claims.sub,
    email: claims.email,
    verified: provider.provesAddress?.(claims) ?? isTrue(claims.email_verified),
    name: textOf(claims.name) ?? joinName(claims.given_name, claims.family_name),
  };
}

export function toProfile(provider: Provider, person: Person): Profile {
  const subject = textOf(person.subject);
  if (!subject || subject.length > MAX_SUBJECT) throw refused(provider, "the person has no usable subject (sub)");
  const given = textOf(person.email) ?? "";
  const email = canonicalEmail(given);
  const vouched = provider.trustEmail && person.verified && email !== undefined && isSameMailbox(given, email);
  return { provider: provider.id, subject, email, vouched, name: textOf(person.name) };
}

/**
 * The provider proved the address as it spelled it. A Kelvin sign becomes `k` in the canonical form,
 * which to a mail server may be somebody else's mailbox.
 */
function isSameMailbox(given: string, canonical: string): boolean {
  const localPart = canonical.slice(0, canonical.indexOf("@") + 1);
  return given.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).startsWith(localPart);
}
