import { CliError } from "../../shared/errors.ts";
import { firebaseScrypt, type Password, toBase64Url, validateHash } from "../hashes.ts";
import { BadRow, flag, has, id, isFlag, type Row, rows, text, time } from "../read/row.ts";
import { combine, type Environment, identities, leftBehind, type Table } from "./source.ts";

const CSV_PROVIDERS = ["google", "facebook", "twitter", "github"];
/** The CSV file has no header. Older files have fewer columns. */
const CSV_COLUMNS = [
  "localId",
  "email",
  "emailVerified",
  "passwordHash",
  "salt",
  "displayName",
  "photoUrl",
  ...CSV_PROVIDERS.flatMap((name) => [`${name} id`, `${name} email`, `${name} name`, `${name} photo`]),
  "createdAt",
  "lastSignedInAt",
  "phoneNumber",
  "disabled",
];
/** "REDACTED" in base64. Firebase exports it to an account that may not read hashes. */
const REDACTED = "UkVEQUNURUQ";

const users: Table = {
  name: "auth:export",
  role: "user",
  requiredColumns: ["localId"],
  typicalColumns: ["localId", "passwordHash", "salt", "providerUserInfo"],
  inferColumns: (cells) =>
    cells.length >= 23 && isFlag(cells[2]?.trim() ?? "") ? CSV_COLUMNS.slice(0, cells.length) : undefined,
  ids: (row) => [id(row, "localId")],
  read(row, env) {
    if (hasShiftedCells(row)) throw new BadRow("its cells are shifted, perhaps by a quote in a name. Export as JSON");
    const hash = text(row, "passwordHash");
    const isRedacted = hash?.startsWith(REDACTED);
    return combine(
      {
        externalId: id(row, "localId"),
        email: text(row, "email"),
        emailVerified: flag(row, "emailVerified"),
        name: text(row, "displayName"),
        createdAt: time(row, "createdAt"),
        suspended: flag(row, "disabled"),
        password: hash && !isRedacted ? password(hash, text(row, "salt"), env) : undefined,
      },
      isRedacted && leftBehind("the password", "its hash is redacted. Export as the project's owner"),
      rows(row, "mfaInfo").length > 0 && leftBehind("the second factor", "the export does not have its secret"),
      identities(links(row)),
    );
  },
};

/**
 * Firebase does not escape its CSV. A quote in a name shifts the creation time to the right, and a ban out of its
 * column.
 */
function hasShiftedCells(row: Row): boolean {
  const isTime = (column: string) => /^\d{13}$/.test(text(row, column) ?? "");
  return has(row, "google id") && !text(row, "createdAt") && ["lastSignedInAt", "phoneNumber"].some(isTime);
}

function links(row: Row): Parameters<typeof identities>[0] {
  const listed = rows(row, "providerUserInfo").map((link) => ({
    provider: text(link, "providerId")?.replace(/^oidc\./, ""),
    subject: id(link, "rawId"),
    email: text(link, "email"),
  }));
  const inColumns = CSV_PROVIDERS.map((provider) => ({
    provider,
    subject: id(row, `${provider} id`),
    email: text(row, `${provider} email`),
  }));
  return [
    ...listed.filter(({ provider }) => provider !== "password" && provider !== "phone"),
    ...inColumns.filter(({ subject }) => subject),
  ];
}

/** A wrong parameter would make every imported password permanently unusable, so it stops the import. */
function password(hash: string, salt: string | undefined, env: Environment): Password {
  function setting(name: string, pattern: RegExp, usual?: string): string {
    const value = env[name]?.trim() || usual;
    if (value && pattern.test(value)) return value;
    const where = 'Copy it from "Password hash parameters" in the Firebase console, into the environment.';
    throw new CliError(`${name} is ${value ? "malformed" : "not set"}. ${where}`);
  }
  // The hash is the signer key, encrypted, and the console's key has 64 bytes.
  const signerKey = setting("FIREBASE_SIGNER_KEY", /^[\w+/-]{86}={0,2}$/);
  const separator = setting("FIREBASE_SALT_SEPARATOR", /^[\w+/-]{2,}={0,2}$/);
  const [rounds, memCost] = [setting("FIREBASE_ROUNDS", /^\d+$/, "8"), setting("FIREBASE_MEM_COST", /^\d+$/, "14")];
  const isWhole = toBase64Url(hash)?.length === toBase64Url(signerKey)?.length;
  return validateHash(
    firebaseScrypt({ hash: isWhole ? hash : undefined, salt, signerKey, separator, rounds, memCost }),
  );
}

export const firebase = [users];
