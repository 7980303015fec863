import { unescapeCell } from "../../shared/table-file.ts";
import { readHash, withPepper } from "../hashes.ts";
import { flag, id, text, time } from "../read/row.ts";
import type { Table } from "./source.ts";

/** Also what `splitkey users export` writes. */
const users: Table = {
  name: "users",
  role: "user",
  requiredColumns: ["email"],
  typicalColumns: ["password_hash"],
  knownColumns: ["id", "email", "email_verified", "name", "username", "password_hash", "created_at", "suspended"],
  unescapeCell,
  ids: (row) => [id(row, "id")],
  read: (row, env) => ({
    externalId: id(row, "id"),
    email: text(row, "email"),
    emailVerified: flag(row, "email_verified"),
    name: text(row, "name"),
    username: text(row, "username"),
    createdAt: time(row, "created_at"),
    suspended: flag(row, "suspended"),
    password: withPepper(readHash(text(row, "password_hash")), env.PEPPER),
  }),
};

export const csv = [users];
