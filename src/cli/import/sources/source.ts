/** What a source's mapping is, and the few things that several of them need. */

import { Secret } from "otpauth";
import type { ImportedUser } from "../../../protocol/import.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import type { Password } from "../hashes.ts";
import { type Row, text } from "../read/row.ts";

/** What one row says about a user. */
export interface Facts extends Partial<Omit<ImportedUser, "password">> {
  password?: Password;
  /** What is left behind, and why. */
  notes?: string[];
  /** If `false`, the user has switched their second factor off, or never on, whatever secret is still stored. */
  usesFactor?: boolean;
  /** What the user is known to have, and the note to give if no row speaks of it. */
  expects?: { password?: string; totp?: string; identities?: string };
}

export type Environment = Record<string, string | undefined>;

/** One kind of file. */
export interface Table {
  name: string;
  /** An `extra` row adds to a user. An `either` row does so if there is one, and else is a user itself. */
  role: "user" | "extra" | "either";
  /** A file is this table only if it has all of these columns. */
  needs: string[];
  /** Columns that speak for this table, against another that also fits. */
  tells: string[];
  /** Its usual columns. Any other is named: it may be misspelt, or be the app's own way to ban someone. */
  knows?: string[];
  /** For CSV without a header: the names of these cells, if they are a row of this table. */
  columnsOf?(cells: string[]): string[] | undefined;
  /** Why no import goes ahead without this table. */
  required?: string;
  /** What is lost without this table, if no other row can tell of it. */
  missed?: string;
  /** A column that must be the same in all rows, and what to do if it is not. */
  single?: { column: string; cure: string };
  /** Undoes what was done to a CSV cell to keep a spreadsheet from running it. */
  unguard?(cell: string): string;
  /** What a row is, if it is about something else than a user. */
  other?(row: Row): string | undefined;
  /** The old ids by which rows of one user find each other. */
  ids(row: Row): (string | undefined)[];
  /** Throws `BadRow` to leave the user out, and `Failure` to stop the import. */
  read(row: Row, env: Environment): Facts;
}

const PROVIDERS = new Map([
  ["google-oauth2", "google"],
  ...["azure", "windowslive", "waad", "microsoft-entra-id"].map((name) => [name, "microsoft"] as const),
]);

export function identities(found: { provider?: string; subject?: string; email?: string }[]): Facts {
  const facts: Required<Pick<Facts, "identities" | "notes">> = { identities: [], notes: [] };
  for (const { provider: name = "", subject, email } of found) {
    const plain = name.toLowerCase().replace(/\.com$/, "");
    const provider = PROVIDERS.get(plain) ?? plain.replace(/[^a-z0-9]+/g, "-");
    if (!subject || !provider) facts.notes.push("a provider's link is left behind: it lacks the provider or the id");
    // Splitkey knows a Microsoft account by its tenant and a subject that differs from app to app.
    else if (provider === "microsoft")
      facts.notes.push("the link to Microsoft is left behind: its id does not carry over");
    else facts.identities.push({ provider, subject, email });
  }
  return facts;
}

/** From a secret in base32. */
export function authenticator(secret: string | undefined, options: Partial<Facts["totp"]> = {}): Facts {
  const base32 = secret?.replace(/[\s=]/g, "").toUpperCase() ?? "";
  if (!/^[A-Z2-7]+$/.test(base32)) return leftBehind("the authenticator", "its secret is not base32");
  return { totp: { digits: 6, period: 30, algorithm: "SHA1", ...options, secret: base32 } };
}

/** For a system whose key is the secret's text itself. */
export function base32Of(secret: string): string {
  return Secret.fromUTF8(secret).base32;
}

export function leftBehind(what: string, why: string): Facts {
  return { notes: [`${what} is left behind: ${why}`] };
}

export function ban(isBanned: boolean | undefined, until: number | undefined): Facts {
  if (!isBanned || (until !== undefined && until <= Date.now())) return {};
  // Supabase writes a ban for good as one of a hundred years.
  if (until === undefined || until > Date.now() + 50 * 365 * DAY_MS) return { suspended: true };
  const note = `the ban's end, ${new Date(until).toISOString()}, is left behind: run \`users unsuspend\` then`;
  return { suspended: true, notes: [note] };
}

export function fullName(row: Row): string | undefined {
  return [text(row, "first_name"), text(row, "last_name")].filter(Boolean).join(" ") || undefined;
}

/** Lists are joined. Of anything else the first stays, and a second password or authenticator is named. */
export function combine(...all: (Facts | false | undefined)[]): Facts {
  const sum: Facts = {};
  const [notes, links] = [new Set<string>(), new Map<string, NonNullable<Facts["identities"]>[number]>()];
  for (const facts of all) {
    if (!facts) continue;
    for (const [key, what] of [
      ["password", "password"],
      ["totp", "authenticator"],
    ] as const) {
      const differs = sum[key] && facts[key] && JSON.stringify(sum[key]) !== JSON.stringify(facts[key]);
      if (differs) notes.add(`a second ${what} is left behind: a user has only one`);
    }
    for (const key of Object.keys(facts) as (keyof Facts)[]) (sum as Record<string, unknown>)[key] ??= facts[key];
    for (const note of facts.notes ?? []) notes.add(note);
    for (const link of facts.identities ?? []) links.set(`${link.provider} ${link.subject}`, link);
  }
  sum.notes = notes.size > 0 ? [...notes] : undefined;
  sum.identities &&= [...links.values()];
  return sum;
}
