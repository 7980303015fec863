import { CliError } from "../../shared/errors.ts";
import { type Password, readHash, scrypt, toBase64Url, unusable, validateHash } from "../hashes.ts";
import { flag, has, id, list, nested, type Row, rows, text, time } from "../read/row.ts";
import { authenticator, combine, identities, leftBehind, type Table } from "./source.ts";

/** Auth0's built-in connections, which are not external providers. */
const BUILT_IN_CONNECTIONS = ["auth0", "email", "sms"];
const NO_HASH = "the password is left behind: no row of the hash export has it";
const NO_FACTOR = "the second factor is left behind: the export does not have its secret";

/** The user export, or a file made for Auth0's bulk import. */
const profiles: Table = {
  name: "user export",
  role: "user",
  requiredColumns: ["email"],
  typicalColumns: [
    "user_id",
    "identities",
    "nickname",
    "logins_count",
    "password_hash",
    "custom_password_hash",
    "mfa_factors",
  ],
  lostWithout: "no name, ban or provider is imported",
  unescapeCell: (cell) => cell.replace(/^'/, ""),
  // A password that is linked to a provider account has its own id.
  ids: (row) => [userId(row), ...links(row).map(({ provider, subject }) => `${provider}|${subject}`)],
  read(row) {
    const [email, name, all] = [text(row, "email"), text(row, "name"), links(row)];
    return combine(
      {
        externalId: userId(row),
        email,
        emailVerified: flag(row, "email_verified"),
        // Auth0 fills a missing name with the email address.
        name: name === email ? undefined : name,
        username: text(row, "username"),
        createdAt: time(row, "created_at"),
        suspended: flag(row, "blocked"),
        password: readHash(text(row, "password_hash")) ?? customHash(nested(row, "custom_password_hash")),
        expects: {
          password: all.some(({ provider }) => provider === "auth0") ? NO_HASH : undefined,
          totp: list(row, "multifactor").length > 0 ? NO_FACTOR : undefined,
        },
      },
      identities(all.filter(({ provider = "" }) => !BUILT_IN_CONNECTIONS.includes(provider))),
      ...rows(row, "mfa_factors").map((factor) =>
        has(factor, "totp")
          ? authenticator(text(nested(factor, "totp"), "secret"))
          : leftBehind("a second factor", "only an authenticator app can be imported"),
      ),
    );
  },
};

const hashes: Table = {
  name: "hash export",
  role: "either",
  requiredColumns: ["_id", "passwordHash"],
  typicalColumns: ["_id", "passwordHash", "tenant", "connection", "password_set_date"],
  ids: (row) => [hashId(row)],
  read(row) {
    const identifier = (type: string) =>
      rows(row, "identifiers").find((each) => text(each, "type") === type) ?? new Map();
    return {
      externalId: hashId(row),
      email: text(row, "email") ?? text(identifier("email"), "value"),
      emailVerified: flag(row, "email_verified") ?? flag(identifier("email"), "verified"),
      username: text(row, "username") ?? text(identifier("username"), "value"),
      password: readHash(text(row, "passwordHash")),
    };
  },
};

/** Auth0 puts `auth0|` before an id that it is given in a bulk import. */
function userId(row: Row): string | undefined {
  const given = id(row, "user_id") ?? id(row, "id");
  if (!given || given.includes("|")) return given;
  // This looks like a plain CSV file, whose ids must not get a prefix.
  if (!has(row, "user_id")) throw new CliError("its id is not one of Auth0's, such as auth0|123. Try --from csv.");
  return `auth0|${given}`;
}

function hashId(row: Row): string | undefined {
  const own =
    id(row, "alt_id") ?? (typeof row.get("_id") === "object" ? id(nested(row, "_id"), "oid") : id(row, "_id"));
  return own && `auth0|${own}`;
}

/**
 * Without `identities`, the user id names the first identity. A generic connection puts its name before the subject.
 */
function links(row: Row): { provider?: string; subject?: string }[] {
  const listed = rows(row, "identities").map((link) => `${text(link, "provider")}|${id(link, "user_id") ?? ""}`);
  return (listed.length > 0 ? listed : [userId(row) ?? []].flat()).map((whole) => {
    const [, provider, subject] = /^(?:(?:oidc|oauth2)\|(?=.*\|))?([^|]*)\|(.*)$/s.exec(whole) ?? [];
    return { provider, subject };
  });
}

function customHash(custom: Row): Password | undefined {
  if (custom.size === 0) return undefined;
  const [algorithm = "", hash, salt] = [text(custom, "algorithm"), nested(custom, "hash"), nested(custom, "salt")];
  const isPlain = (text(nested(custom, "password"), "encoding") ?? "utf8") === "utf8";
  if (isPlain && algorithm === "scrypt") {
    const [N = "16384", r = "8", p = "1"] = ["cost", "blockSize", "parallelization"].map((name) => text(custom, name));
    return validateHash(scrypt({ N, r, p }, decoded(salt), decoded(hash)));
  }
  if (isPlain && salt.size === 0) {
    if (["bcrypt", "argon2", "pbkdf2"].includes(algorithm)) return readHash(text(hash, "value") ?? "");
    if (["md5", "sha256"].includes(algorithm)) return validateHash({ algorithm, hash: decoded(hash) });
  }
  return unusable("Splitkey does not know the algorithm, salt or encoding of this custom_password_hash");
}

function decoded(part: Row): string | undefined {
  const [value, encoding = "utf8"] = [part.get("value"), text(part, "encoding")];
  const isKnown = encoding === "base64" || encoding === "hex" || encoding === "utf8";
  return isKnown && typeof value === "string" ? toBase64Url(value, encoding) : undefined;
}

export const auth0 = [profiles, hashes];
