/** The types that describe an import source, and helpers that several sources share. */

import { Secret } from "otpauth";
import type { ImportedUser } from "../../../protocol/import.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import type { Password } from "../hashes.ts";
import { type Row, text } from "../read/row.ts";

/** What one row says about a user. */
export interface Facts extends Partial<Omit<ImportedUser, "password">> {
  password?: Password;
  /** What is not imported, and why. */
  notes?: string[];
  /** If `false`, the user's second factor is off, even if a secret is still stored. */
  usesFactor?: boolean;
  /** Data that the user is known to have, with the note to print if no row provides it. */
  expects?: { password?: string; totp?: string; identities?: string };
}

export type Environment = Record<string, string | undefined>;

/** One kind of file. */
export interface Table {
  name: string;
  /** An `extra` row adds to a user. An `either` row adds to a user if there is one, and is otherwise a user itself. */
  role: "user" | "extra" | "either";
  /** A file is this table only if it has all of these columns. */
  needs: string[];
  /** Columns that are typical of this table. They decide between several tables that match. */
  tells: string[];
  /** The expected columns. Any other column is reported, because it may be misspelt or be the app's own ban flag. */
  knows?: string[];
  /** For CSV without a header: returns the column names, if these cells are a row of this table. */
  columnsOf?(cells: string[]): string[] | undefined;
  /** If set, the import stops without this table, and gives this reason. */
  required?: string;
  /** What is lost without this table, if no other row would reveal the loss. */
  missed?: string;
  /** A column that must be the same in all rows, and what to do if it is not. */
  single?: { column: string; cure: string };
  /** Removes the escaping that keeps a spreadsheet from running a CSV cell as a formula. */
  unguard?(cell: string): string;
  /** Returns the kind of row, if the row is not about a user. */
  other?(row: Row): string | undefined;
  /** The source's ids, by which the rows of one user are joined. */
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
    // Splitkey identifies a Microsoft account by its tenant and by a subject that differs for each app.
    else if (provider === "microsoft")
      facts.notes.push("the link to Microsoft is left behind: its id does not carry over");
    else facts.identities.push({ provider, subject, email });
  }
  return facts;
}

/** Builds an authenticator from a base32 secret. */
export function authenticator(secret: string | undefined, options: Partial<Facts["totp"]> = {}): Facts {
  const base32 = secret?.replace(/[\s=]/g, "").toUpperCase() ?? "";
  if (!/^[A-Z2-7]+$/.test(base32)) return leftBehind("the authenticator", "its secret is not base32");
  return { totp: { digits: 6, period: 30, algorithm: "SHA1", ...options, secret: base32 } };
}

/** For a system that uses the bytes of the secret's text as the key. */
export function base32Of(secret: string): string {
  return Secret.fromUTF8(secret).base32;
}

export function leftBehind(what: string, why: string): Facts {
  return { notes: [`${what} is left behind: ${why}`] };
}

export function ban(isBanned: boolean | undefined, until: number | undefined): Facts {
  if (!isBanned || (until !== undefined && until <= Date.now())) return {};
  // Supabase writes a permanent ban as a ban of a hundred years.
  if (until === undefined || until > Date.now() + 50 * 365 * DAY_MS) return { suspended: true };
  const note = `the ban's end, ${new Date(until).toISOString()}, is left behind: run \`users unsuspend\` then`;
  return { suspended: true, notes: [note] };
}

export function fullName(row: Row): string | undefined {
  return [text(row, "first_name"), text(row, "last_name")].filter(Boolean).join(" ") || undefined;
}

/**
 * Merges the data of several rows. Lists are joined. For other fields the first value wins, and a second password or
 * authenticator is reported.
 */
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
