import { readHash } from "../hashes.ts";
import { flag, has, id, nested, type Row, text, time } from "../read/row.ts";
import { fullName, type Table, type UserData } from "./source.ts";

const dump: Table = {
  name: "dumpdata",
  role: "user",
  requiredColumns: ["model", "fields"],
  typicalColumns: ["model", "fields"],
  // A project may have a custom user model with any name. Every user model has these two fields.
  otherRowKind(row) {
    const [model, fields] = [text(row, "model"), nested(row, "fields")];
    return model === "auth.user" || (has(fields, "password") && has(fields, "last_login")) ? undefined : model;
  },
  ids: (row) => [id(row, "pk")],
  read: (row) => user(id(row, "pk"), nested(row, "fields")),
};

const table: Table = {
  name: "auth_user",
  role: "user",
  requiredColumns: ["email", "password", "is_active", "date_joined"],
  typicalColumns: ["password", "date_joined", "is_superuser", "is_staff"],
  ids: (row) => [id(row, "id")],
  read: (row) => user(id(row, "id"), row),
};

/** Django does not record whether an email address was verified. */
function user(externalId: string | undefined, fields: Row): UserData {
  const hash = text(fields, "password");
  return {
    externalId,
    email: text(fields, "email"),
    name: fullName(fields) ?? text(fields, "name"),
    username: text(fields, "username"),
    createdAt: time(fields, "date_joined"),
    suspended: flag(fields, "is_active") === false,
    // In Django, a `!` prefix means that the user has no password.
    password: hash?.startsWith("!") ? undefined : readHash(hash),
  };
}

export const django = [dump, table];
