import { readHash, withPepper } from "../hashes.ts";
import { BadRow, flag, id, text, time } from "../read/row.ts";
import { combine, fullName, leftBehind, type Table } from "./source.ts";

const LOCKED = "it is suspended, since Devise had locked it. If that was only for wrong passwords, unsuspend it";

const users: Table = {
  name: "users",
  role: "user",
  requiredColumns: ["email", "encrypted_password"],
  typicalColumns: ["encrypted_password", "reset_password_token", "remember_created_at", "locked_at"],
  knownColumns: [
    "id",
    "name",
    "first_name",
    "last_name",
    "username",
    "email",
    "encrypted_password",
    "created_at",
    "updated_at",
    "deleted_at",
    "remember_created_at",
    "otp_required_for_login",
    "reset_password_token",
    "reset_password_sent_at",
    "failed_attempts",
    "unlock_token",
    "locked_at",
    "confirmation_token",
    "confirmed_at",
    "confirmation_sent_at",
    "unconfirmed_email",
    "sign_in_count",
    "current_sign_in_at",
    "last_sign_in_at",
    "current_sign_in_ip",
    "last_sign_in_ip",
  ],
  ids: (row) => [id(row, "id")],
  read(row, env) {
    if (time(row, "deleted_at") !== undefined) throw new BadRow("the user was deleted");
    return combine(
      {
        externalId: id(row, "id"),
        email: text(row, "email"),
        emailVerified: time(row, "confirmed_at") !== undefined,
        name: text(row, "name") ?? fullName(row),
        username: text(row, "username"),
        createdAt: time(row, "created_at"),
        password: withPepper(readHash(text(row, "encrypted_password")), env.PEPPER),
      },
      time(row, "locked_at") !== undefined && { suspended: true, notes: [LOCKED] },
      flag(row, "otp_required_for_login") && leftBehind("the authenticator", "the app has encrypted its secret"),
    );
  },
};

export const devise = [users];
