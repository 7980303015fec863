import type { ImportResult } from "../../../protocol/import.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { leftOut } from "./parts.ts";
import { keyOf, type Row } from "./row.ts";
import type { Taken } from "./store.ts";

export interface Plan {
  results: ImportResult[];
  /** The rows to write, less the parts that others have. */
  newcomers: Row[];
}

/** Judges the rows in order, so that each also meets those before it. A text is a row's reason for rejection. */
export function plan(rows: (Row | string)[], taken: Taken): Plan {
  const imported = new Map(taken.imported.map((user) => [keyOf(user), user]));
  const addresses = new Map(taken.addresses.map(({ email, isImported }) => [email, Boolean(isImported)]));
  const usernames = new Set(taken.usernames.map(({ username }) => username));
  const identities = new Set(taken.identities.map(nameOf));
  const withoutId = new Set<string>();
  const newcomers: Row[] = [];

  function judge(row: Row): ImportResult {
    if (!row.externalId && !claim(withoutId, row.importedAs)) return rejected("an earlier row has this email address");
    const known = imported.get(keyOf(row));
    if (known) {
      const isSame = known.importedAs === row.importedAs || known.email === row.email;
      return isSame ? { status: "unchanged" } : rejected("this old id was imported with another email address");
    }
    if (addresses.has(row.email)) {
      const byImport = addresses.get(row.email);
      return rejected(`this email address already ${byImport ? "belongs to another imported user" : "has an account"}`);
    }
    imported.set(keyOf(row), row);
    addresses.set(row.email, true);
    const newcomer = withFreeParts(row);
    newcomers.push(newcomer);
    return { status: "imported", notes: newcomer.notes.length > 0 ? newcomer.notes : undefined };
  }

  function withFreeParts(row: Row): Row {
    const notes = [...row.notes];
    const keeps = (part: string, held: Set<string>, name: string): boolean => {
      const isFree = claim(held, name);
      if (!isFree) notes.push(leftOut(part, "another user has it"));
      return isFree;
    };
    return {
      ...row,
      username: row.username && keeps("the username", usernames, row.username) ? row.username : null,
      identities: row.identities.filter((one) => keeps(`the identity at ${one.provider}`, identities, nameOf(one))),
      notes,
    };
  }

  return { results: rows.map((row) => (typeof row === "string" ? rejected(row) : judge(row))), newcomers };
}

/** Whether it was still free. */
function claim(held: Set<string>, name: string): boolean {
  return !held.has(name) && Boolean(held.add(name));
}

function nameOf({ provider, subject }: Omit<IdentityRow, "email">): string {
  return `${provider} ${subject}`;
}

function rejected(reason: string): ImportResult {
  return { status: "rejected", reason };
}
