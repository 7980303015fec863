/** The parts that a user can come without. Each adds a note if it stays behind. */

import { canonicalEmail } from "../../../protocol/email.ts";
import type { ImportedUser } from "../../../protocol/import.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { canonicalUsername } from "../../../protocol/username.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import type { TotpSecrets } from "../../methods/totp/totp.ts";

const PROVIDER = /^[a-z0-9][a-z0-9-]{0,39}$/;
const SUBJECT = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
/** Whoever proves such an address claims the account, and a claim expects neither a username nor a second factor. */
const UNVERIFIED = "the email address is not verified";

export function leftOut(part: string, why: string): string {
  return `${part} is left out: ${why}`;
}

export function readUsername({ username: typed, emailVerified }: ImportedUser, notes: string[]): string | null {
  if (!typed?.trim()) return null;
  const username = canonicalUsername(typed);
  if (username && emailVerified) return username;
  notes.push(leftOut("the username", username ? UNVERIFIED : "it is not 3 to 32 of a-z 0-9 . _ -"));
  return null;
}

export function readCreatedAt({ createdAt }: ImportedUser, notes: string[]): number {
  const now = Date.now();
  if (createdAt === undefined) return now;
  // A day allows for an export in local time.
  if (createdAt >= 0 && createdAt <= now + DAY_MS) return createdAt;
  notes.push(leftOut("the time of creation", "it is before 1970 or in the future"));
  return now;
}

export function readIdentities({ identities = [] }: ImportedUser, notes: string[]): IdentityRow[] {
  const kept = new Map<string, IdentityRow>();
  for (const { provider, subject, email = "" } of identities) {
    if (!PROVIDER.test(provider)) {
      notes.push(leftOut("an identity", "a provider's id is up to 40 lower-case letters, digits and hyphens"));
    } else if (!SUBJECT.test(subject)) {
      notes.push(leftOut(`the identity at ${provider}`, "its subject is not 1 to 255 printable characters"));
    } else if (!kept.has(provider)) {
      kept.set(provider, { provider, subject, email: canonicalEmail(email) ?? null });
    } else if (kept.get(provider)?.subject !== subject) {
      notes.push(leftOut(`a second identity at ${provider}`, "a user has one at each provider"));
    }
  }
  return [...kept.values()];
}

export function readTotp({ totp, emailVerified }: ImportedUser, notes: string[]): TotpSecrets | undefined {
  if (!totp) return undefined;
  const clean = { ...totp, secret: totp.secret.replace(/[\s=]/g, "").toUpperCase() };
  const problem = emailVerified ? totpProblem(clean) : UNVERIFIED;
  if (!problem) return { ...clean, recoveryKey: randomKey() };
  notes.push(leftOut("the authenticator", problem));
  return undefined;
}

function totpProblem({ secret, digits, period }: NonNullable<ImportedUser["totp"]>): string | undefined {
  if (!/^[A-Z2-7]{16,256}$/.test(secret)) return "its secret is not 16 to 256 characters of base32";
  if (digits < 6 || digits > 8) return "its codes do not have 6 to 8 digits";
  return period < 10 || period > 120 ? "its period is not from 10 to 120 seconds" : undefined;
}
