/** The types that describe an import source, and helpers that several sources share. */

import { Secret } from "otpauth";
import type { ImportedUser } from "../../../protocol/import.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import type { Password } from "../hashes.ts";
import { type Row, text } from "../read/row.ts";

/** What one row says about a user. */
export interface UserData extends Partial<Omit<ImportedUser, "password">> {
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
  requiredColumns: string[];
  /** Columns that are typical of this table. They decide between several tables that match. */
  typicalColumns: string[];
  /** The expected columns. Any other column is reported, because it may be misspelt or be the app's own ban flag. */
  knownColumns?: string[];
  /** For CSV without a header: returns the column names, if these cells are a row of this table. */
  inferColumns?(cells: string[]): string[] | undefined;
  /** If set, the import stops without this table, and gives this reason. */
  requiredBecause?: string;
  /** What is lost without this table, if no other row would reveal the loss. */
  lostWithout?: string;
  /** A column that must be the same in all rows, and what to do if it is not. */
  uniformColumn?: { column: string; fix: string };
  /** Removes the escaping that keeps a spreadsheet from running a CSV cell as a formula. */
  unescapeCell?(cell: string): string;
  /** Returns the kind of row, if the row is not about a user. */
  otherRowKind?(row: Row): string | undefined;
  /** The source's ids, by which the rows of one user are joined. */
  ids(row: Row): (string | undefined)[];
  /** Throws `BadRow` to leave the user out, and `Failure` to stop the import. */
  read(row: Row, env: Environment): UserData;
}

const PROVIDERS = new Map([
  ["google-oauth2", "google"],
  ...["azure", "windowslive", "waad", "microsoft-entra-id"].map((name) => [name, "microsoft"] as const),
]);

export function identities(found: { provider?: string; subject?: string; email?: string }[]): UserData {
  const data: Required<Pick<UserData, "identities" | "notes">> = { identities: [], notes: [] };
  for (const { provider: name = "", subject, email } of found) {
    const plain = name.toLowerCase().replace(/\.com$/, "");
    const provider = PROVIDERS.get(plain) ?? plain.replace(/[^a-z0-9]+/g, "-");
    if (!subject || !provider) data.notes.push("a provider's link is left behind: it lacks the provider or the id");
    // Splitkey identifies a Microsoft account by its tenant and by a subject that differs for each app.
    else if (provider === "microsoft")
      data.notes.push("the link to Microsoft is left behind: its id does not carry over");
    else data.identities.push({ provider, subject, email });
  }
  return data;
}

/** Builds an authenticator from a base32 secret. */
export function authenticator(secret: string | undefined, options: Partial<UserData["totp"]> = {}): UserData {
  const base32 = secret?.replace(/[\s=]/g, "").toUpperCase() ?? "";
  if (!/^[A-Z2-7]+$/.test(base32)) return leftBehind("the authenticator", "its secret is not base32");
  return { totp: { digits: 6, period: 30, algorithm: "SHA1", ...options, secret: base32 } };
}

/** For a system that uses the bytes of the secret's text as the key. */
export function textToBase32(secret: string): string {
  return Secret.fromUTF8(secret).base32;
}

export function leftBehind(what: string, why: string): UserData {
  return { notes: [`${what} is left behind: ${why}`] };
}

export function ban(isBanned: boolean | undefined, until: number | undefined): UserData {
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
export function combine(...all: (UserData | false | undefined)[]): UserData {
  const sum: UserData = {};
  const [notes, links] = [new Set<string>(), new Map<string, NonNullable<UserData["identities"]>[number]>()];
  for (const data of all) {
    if (!data) continue;
    for (const [key, what] of [
      ["password", "password"],
      ["totp", "authenticator"],
    ] as const) {
      const differs = sum[key] && data[key] && JSON.stringify(sum[key]) !== JSON.stringify(data[key]);
      if (differs) notes.add(`a second ${what} is left behind: a user has only one`);
    }
    for (const key of Object.keys(data) as (keyof UserData)[]) (sum as Record<string, unknown>)[key] ??= data[key];
    for (const note of data.notes ?? []) notes.add(note);
    for (const link of data.identities ?? []) links.set(`${link.provider} ${link.subject}`, link);
  }
  sum.notes = notes.size > 0 ? [...notes] : undefined;
  sum.identities &&= [...links.values()];
  return sum;
}
