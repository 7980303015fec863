import { readHash } from "../hashes.ts";
import { BadRow, id, text, time } from "../read/row.ts";
import { leftBehind, type Table } from "./source.ts";

const users: Table = {
  name: "users",
  role: "user",
  requiredColumns: ["email", "password"],
  typicalColumns: ["password", "email_verified_at", "remember_token"],
  knownColumns: [
    "id",
    "name",
    "username",
    "email",
    "email_verified_at",
    "password",
    "remember_token",
    "created_at",
    "updated_at",
    "deleted_at",
    "two_factor_secret",
    "two_factor_recovery_codes",
    "two_factor_confirmed_at",
  ],
  ids: (row) => [id(row, "id")],
  read(row) {
    if (time(row, "deleted_at") !== undefined) throw new BadRow("the user was deleted");
    return {
      externalId: id(row, "id"),
      email: text(row, "email"),
      emailVerified: time(row, "email_verified_at") !== undefined,
      name: text(row, "name"),
      username: text(row, "username"),
      createdAt: time(row, "created_at"),
      password: readHash(text(row, "password")),
      ...(text(row, "two_factor_secret") && leftBehind("the authenticator", "Fortify has encrypted its secret")),
    };
  },
};

export const laravel = [users];
