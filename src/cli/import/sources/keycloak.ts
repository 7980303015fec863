import { type Password, pbkdf2, toBase64Url, unusable, validateHash } from "../hashes.ts";
import { BadRow, flag, has, id, list, nested, type Row, rows, text, time } from "../read/row.ts";
import {
  authenticator,
  combine,
  fullName,
  identities,
  leftBehind,
  type Table,
  textToBase32,
  type UserData,
} from "./source.ts";

const DIGESTS = new Map([
  ["pbkdf2", "sha1"],
  ["pbkdf2-sha256", "sha256"],
  ["pbkdf2-sha512", "sha512"],
]);
const HMACS = ["SHA1", "SHA256", "SHA512"] as const;

const users: Table = {
  name: "realm export",
  role: "user",
  requiredColumns: ["username", "enabled"],
  typicalColumns: ["realm", "credentials", "createdTimestamp", "requiredActions"],
  // A full export includes the realm `master`, whose users are Keycloak's own administrators.
  uniformColumn: { column: "realm", fix: "Export one with --realm, or give only its files." },
  ids: (row) => [id(row, "id")],
  read(row) {
    if (text(row, "serviceAccountClientId")) throw new BadRow("it is a client's service account, and not a person");
    const links = rows(row, "federatedIdentities");
    return combine(
      {
        externalId: id(row, "id"),
        email: text(row, "email"),
        emailVerified: flag(row, "emailVerified"),
        name: fullName(row),
        username: text(row, "username"),
        createdAt: time(row, "createdTimestamp"),
        suspended: flag(row, "enabled") === false,
      },
      ...rows(row, "credentials").map(credential),
      identities(links.map((link) => ({ provider: text(link, "identityProvider"), subject: id(link, "userId") }))),
      list(row, "requiredActions").includes("UPDATE_PASSWORD") &&
        leftBehind("the required password change", "Splitkey cannot require one, and the current password works"),
    );
  },
};

function credential(row: Row): UserData {
  // Older exports keep these fields in the credential itself.
  const [secret = row, data = row] = has(row, "secretData")
    ? [nested(row, "secretData"), nested(row, "credentialData")]
    : [];
  const [type, value] = [text(row, "type")?.toLowerCase(), text(secret, "hashedSaltedValue") ?? text(secret, "value")];
  if (type === "password") return { password: password(value, text(secret, "salt"), data) };
  if (type === "password-history") return {};
  const algorithm = HMACS.find((name) => `Hmac${name}` === (text(data, "algorithm") ?? "HmacSHA1"));
  if ((text(data, "subType") ?? type) !== "totp" || !algorithm || !value) {
    return leftBehind(
      "a passkey or other credential",
      "only a password and a time-based authenticator can be imported",
    );
  }
  const [digits, period] = [Number(text(data, "digits") ?? 6), Number(text(data, "period") ?? 30)];
  const isBase32 = text(data, "secretEncoding")?.toUpperCase() === "BASE32";
  return authenticator(isBase32 ? value : textToBase32(value), { digits, period, algorithm });
}

function password(hash: string | undefined, salt: string | undefined, data: Row): Password {
  const [algorithm = "", iterations] = [text(data, "algorithm"), text(data, "hashIterations")];
  if (DIGESTS.has(algorithm))
    return validateHash(pbkdf2(DIGESTS.get(algorithm), iterations, toBase64Url(salt), toBase64Url(hash)));
  if (algorithm !== "argon2") return unusable("the password is not hashed with PBKDF2 or Argon2");
  const parameters = nested(data, "additionalParameters");
  const parameter = (name: string) => [parameters.get(name)].flat()[0];
  return validateHash({
    algorithm: `argon2${parameter("type")}`,
    version: parameter("version") === "1.0" ? 16 : 19,
    memoryKiB: Number(parameter("memory")),
    iterations: Number(iterations),
    parallelism: Number(parameter("parallelism")),
    salt: toBase64Url(salt),
    hash: toBase64Url(hash),
  });
}

export const keycloak = [users];
