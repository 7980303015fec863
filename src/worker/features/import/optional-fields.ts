/** Reads the optional fields of a row. If one is invalid, the user is imported without it, and `notes` says why. */

import { canonicalEmail } from "../../../protocol/email.ts";
import type { ImportedUser } from "../../../protocol/import.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import type { TotpSecrets } from "../../methods/totp/totp.ts";

const PROVIDER_ID = /^[a-z0-9][a-z0-9-]{0,39}$/;
const SUBJECT = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
/**
 * Whoever verifies the email address of an unverified account claims that account. A claim does not clear a username or
 * a second factor, so an unverified user must not have either.
 */
const UNVERIFIED = "the email address is not verified";

export function leftOutNote(field: string, reason: string): string {
  return `${field} is left out: ${reason}`;
}

export function readUsername({ username: input, emailVerified }: ImportedUser, notes: string[]): string | null {
  if (!input?.trim()) return null;
  const username = canonicalUsername(input);
  if (username && emailVerified) return username;
  notes.push(leftOutNote("the username", username ? UNVERIFIED : "it must be 3 to 32 characters from a-z 0-9 . _ -"));
  return null;
}

export function readCreatedAt({ createdAt }: ImportedUser, notes: string[]): number {
  const now = Date.now();
  if (createdAt === undefined) return now;
  // Allow up to a day in the future, because the export may use local time.
  if (createdAt >= 0 && createdAt <= now + DAY_MS) return createdAt;
  notes.push(leftOutNote("the time of creation", "it is before 1970 or in the future"));
  return now;
}

export function readIdentities({ identities = [] }: ImportedUser, notes: string[]): IdentityRow[] {
  const byProvider = new Map<string, IdentityRow>();
  for (const { provider, subject, email = "" } of identities) {
    if (!PROVIDER_ID.test(provider)) {
      notes.push(leftOutNote("an identity", "a provider's id must be up to 40 lower-case letters, digits and hyphens"));
    } else if (!SUBJECT.test(subject)) {
      notes.push(leftOutNote(`the identity at ${provider}`, "its subject is not 1 to 255 printable characters"));
    } else if (!byProvider.has(provider)) {
      byProvider.set(provider, { provider, subject, email: canonicalEmail(email) ?? null });
    } else if (byProvider.get(provider)?.subject !== subject) {
      notes.push(leftOutNote(`a second identity at ${provider}`, "a user can have only one at each provider"));
    }
  }
  return [...byProvider.values()];
}

export function readTotp({ totp, emailVerified }: ImportedUser, notes: string[]): TotpSecrets | undefined {
  if (!totp) return undefined;
  const normalized = { ...totp, secret: totp.secret.replace(/[\s=]/g, "").toUpperCase() };
  const problem = emailVerified ? findTotpProblem(normalized) : UNVERIFIED;
  if (!problem) return { ...normalized, recoveryKey: randomKey() };
  notes.push(leftOutNote("the authenticator", problem));
  return undefined;
}

function findTotpProblem({ secret, digits, period }: NonNullable<ImportedUser["totp"]>): string | undefined {
  if (!/^[A-Z2-7]{16,256}$/.test(secret)) return "its secret is not 16 to 256 characters of base32";
  if (digits < 6 || digits > 8) return "its codes do not have 6 to 8 digits";
  if (period < 10 || period > 120) return "its period is not from 10 to 120 seconds";
  return undefined;
}
