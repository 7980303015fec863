import { readHash, withPepper } from "../hashes.ts";
import { BadRow, flag, id, text, time } from "../read/row.ts";
import { combine, fullName, leftBehind, type Table } from "./source.ts";

const LOCKED = "it is suspended, since Devise had locked it. If that was only for wrong passwords, unsuspend it";

const users: Table = {
  name: "users",
  role: "user",
  needs: ["email", "encrypted_password"],
  tells: ["encrypted_password", "reset_password_token", "remember_created_at", "locked_at"],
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
