import type { ImportResult } from "../../../protocol/import.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { leftOutNote } from "./optional-fields.ts";
import { type ImportRow, importKey } from "./row.ts";
import type { ExistingValues } from "./store.ts";

export interface ImportPlan {
  /** One result for each row, in the same order. */
  results: ImportResult[];
  /** The rows to insert, without any username or identity that another user has. */
  newUsers: ImportRow[];
}

/**
 * Decides what happens to each row. A row is checked against the database and against the rows before it.
 *
 * @param rows A string stands for an invalid row, and is the reason why it is rejected.
 */
export function planImport(rows: (ImportRow | string)[], existing: ExistingValues): ImportPlan {
  const importedUsers = new Map(existing.imported.map((user) => [importKey(user), user]));
  /** For each email address that is taken, whether its user was imported. */
  const takenEmails = new Map(existing.emails.map(({ email, isImported }) => [email, Boolean(isImported)]));
  const takenUsernames = new Set(existing.usernames.map(({ username }) => username));
  const takenIdentities = new Set(existing.identities.map(identityKey));
  const seenWithoutId = new Set<string>();
  const newUsers: ImportRow[] = [];

  function planRow(row: ImportRow): ImportResult {
    if (!row.externalId && !addIfAbsent(seenWithoutId, row.importedAs)) {
      return rejected("an earlier row has this email address");
    }
    const importedUser = importedUsers.get(importKey(row));
    if (importedUser) {
      const isSameUser = importedUser.importedAs === row.importedAs || importedUser.email === row.email;
      return isSameUser ? { status: "unchanged" } : rejected("this old id was imported with another email address");
    }
    if (takenEmails.has(row.email)) {
      const wasImported = takenEmails.get(row.email);
      if (wasImported) return rejected("this email address already belongs to another imported user");
      return rejected("this email address already has an account");
    }
    importedUsers.set(importKey(row), row);
    takenEmails.set(row.email, true);
    const newUser = withoutTakenFields(row);
    newUsers.push(newUser);
    return { status: "imported", notes: newUser.notes.length > 0 ? newUser.notes : undefined };
  }

  function withoutTakenFields(row: ImportRow): ImportRow {
    const notes = [...row.notes];
    const reserve = (field: string, taken: Set<string>, value: string): boolean => {
      const isFree = addIfAbsent(taken, value);
      if (!isFree) notes.push(leftOutNote(field, "another user has it"));
      return isFree;
    };
    const username = row.username && reserve("the username", takenUsernames, row.username) ? row.username : null;
    const identities = row.identities.filter((identity) =>
      reserve(`the identity at ${identity.provider}`, takenIdentities, identityKey(identity)),
    );
    return { ...row, username, identities, notes };
  }

  const results = rows.map((row) => (typeof row === "string" ? rejected(row) : planRow(row)));
  return { results, newUsers };
}

/** Returns false if the set already had the value. */
function addIfAbsent(set: Set<string>, value: string): boolean {
  if (set.has(value)) return false;
  set.add(value);
  return true;
}

function identityKey({ provider, subject }: Omit<IdentityRow, "email">): string {
  return `${provider} ${subject}`;
}

function rejected(reason: string): ImportResult {
  return { status: "rejected", reason };
}
