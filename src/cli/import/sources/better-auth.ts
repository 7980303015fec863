import { createHash } from "node:crypto";
import { xchacha20poly1305 } from "@noble/ciphers/chacha.js";
import { managedNonce } from "@noble/ciphers/utils.js";
import { CliError } from "../../shared/errors.ts";
import { readHash } from "../hashes.ts";
import { BadRow, flag, id, text, time } from "../read/row.ts";
import { authenticator, ban, type Environment, identities, type Table, textToBase32 } from "./source.ts";

const NO_FACTOR = "the second factor is left behind: no row of the twoFactor table has an authenticator for it";

const user: Table = {
  name: "user",
  role: "user",
  requiredColumns: ["id", "email", "emailVerified"],
  typicalColumns: ["image", "banExpires", "twoFactorEnabled", "displayUsername"],
  knownColumns: [
    "id",
    "name",
    "email",
    "emailVerified",
    "image",
    "createdAt",
    "updatedAt",
    "username",
    "displayUsername",
    "banned",
    "banReason",
    "banExpires",
    "twoFactorEnabled",
    "isAnonymous",
  ],
  ids: (row) => [id(row, "id")],
  read(row) {
    if (flag(row, "isAnonymous")) throw new BadRow("it is an anonymous user, with a made-up email address");
    return {
      externalId: id(row, "id"),
      email: text(row, "email"),
      emailVerified: flag(row, "emailVerified"),
      name: text(row, "name"),
      username: text(row, "username"),
      createdAt: time(row, "createdAt"),
      ...ban(flag(row, "banned"), time(row, "banExpires")),
      expects: flag(row, "twoFactorEnabled") ? { totp: NO_FACTOR } : undefined,
      usesFactor: flag(row, "twoFactorEnabled"),
    };
  },
};

const account: Table = {
  name: "account",
  role: "extra",
  requiredColumns: ["userId", "providerId", "accountId"],
  typicalColumns: ["accountId", "providerId", "password"],
  requiredBecause:
    "It has the passwords, which no later run can add. If it is empty, give a CSV file with the one line userId,providerId,accountId.",
  ids: (row) => [id(row, "userId")],
  read(row) {
    const provider = text(row, "providerId");
    if (provider?.toLowerCase() === "credential") return { password: readHash(text(row, "password")) };
    return identities([{ provider, subject: id(row, "accountId") }]);
  },
};

const twoFactor: Table = {
  name: "twoFactor",
  role: "extra",
  requiredColumns: ["userId", "secret", "backupCodes"],
  typicalColumns: ["backupCodes"],
  ids: (row) => [id(row, "userId")],
  read(row, env) {
    // An unfinished set-up does not protect the account.
    if (flag(row, "verified") === false) return {};
    const secret = decrypt(text(row, "secret") ?? "", env);
    return authenticator(secret.startsWith("base32:") ? secret.slice(7) : textToBase32(secret));
  },
};

/** Equivalent to Better Auth's `symmetricDecrypt`. After a key rotation, the cell starts with the key's version. */
function decrypt(cell: string, env: Environment): string {
  const [, version, hex] = /^(?:\$ba\$(\d+)\$)?((?:[0-9a-f]{2})+)$/.exec(cell) ?? [];
  if (!hex) throw new BadRow("the authenticator's secret is not in Better Auth's encrypted format");
  const name = version ? "BETTER_AUTH_SECRETS" : "BETTER_AUTH_SECRET";
  const entries = env[name]?.split(",").map((entry) => entry.trim());
  const secret = version ? entries?.find((entry) => entry.startsWith(`${version}:`))?.replace(/^\d+:/, "") : env[name];
  if (!secret) throw new CliError(`The authenticator secrets are encrypted. Put the app's ${name} in the environment.`);
  try {
    const cipher = managedNonce(xchacha20poly1305)(createHash("sha256").update(secret).digest());
    return new TextDecoder().decode(cipher.decrypt(Buffer.from(hex, "hex")));
  } catch {
    throw new CliError(
      `${name} does not decrypt this authenticator secret. Give the app's own value, or remove the row.`,
    );
  }
}

export const betterAuth = [user, account, twoFactor];
