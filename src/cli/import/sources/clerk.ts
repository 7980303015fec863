import { normalizeText } from "../../../protocol/email.ts";
import {
  firebaseScrypt,
  isHex,
  type Password,
  pbkdf2,
  readHash,
  toBase64Url,
  unusable,
  validateHash,
  withPepper,
} from "../hashes.ts";
import { flag, id, type Row, text, time } from "../read/row.ts";
import { authenticator, combine, type Environment, fullName, leftBehind, type Table } from "./source.ts";

const SELF_DESCRIBING = /^(?:bcrypt|bcrypt_sha256_django|argon2id?|pbkdf2_sha256_django|scrypt_werkzeug)$/;

const users: Table = {
  name: "user export",
  role: "user",
  requiredColumns: ["id", "primary_email_address", "verified_email_addresses"],
  typicalColumns: ["primary_email_address", "password_digest", "password_hasher"],
  ids: (row) => [id(row, "id")],
  read(row, env) {
    const verified = addresses(row, "verified_email_addresses");
    const all = [...verified, ...addresses(row, "unverified_email_addresses")];
    const email = text(row, "primary_email_address") ?? all[0];
    const others = all.filter((address) => address !== normalizeText(email ?? ""));
    const [digest, secret] = [text(row, "password_digest"), text(row, "totp_secret")];
    return combine(
      {
        externalId: id(row, "id"),
        email,
        emailVerified: verified.includes(normalizeText(email ?? "")),
        name: fullName(row),
        username: text(row, "username"),
        createdAt: time(row, "created_at"),
        suspended: flag(row, "banned"),
        password: digest ? password(text(row, "password_hasher") ?? "", digest, env) : undefined,
      },
      secret !== undefined && authenticator(secret),
      others.length > 0 && leftBehind("an additional email address", "a user has only one"),
    );
  },
};

function addresses(row: Row, column: string): string[] {
  return (text(row, column) ?? "").split(/[|,]/).map(normalizeText).filter(Boolean);
}

/** Chooses the format by the hasher's name, because some of the digests look alike. */
function password(hasher: string, digest: string, env: Environment): Password | undefined {
  if (SELF_DESCRIBING.test(hasher)) return readHash(digest);
  const [, iterations, salt, hash] = digest.split("$");
  switch (hasher) {
    case "pbkdf2_sha256":
      return validateHash(pbkdf2("sha256", iterations, toBase64Url(salt), toBase64Url(hash)));
    case "pbkdf2_sha1":
      return validateHash(
        pbkdf2("sha1", iterations, toBase64Url(salt, isHex(salt) ? "hex" : "utf8"), toBase64Url(hash, "hex")),
      );
    case "pbkdf2_sha512":
      return validateHash(pbkdf2("sha512", iterations, toBase64Url(salt, "utf8"), toBase64Url(hash, "hex")));
    case "pbkdf2_sha512_hex":
      return validateHash(pbkdf2("sha512", iterations, toBase64Url(salt, "hex"), toBase64Url(hash, "hex")));
    case "md5":
    case "sha256":
      return validateHash({ algorithm: hasher, hash: toBase64Url(digest, "hex") });
    case "scrypt_firebase": {
      const [hash, salt, signerKey, separator, rounds, memCost] = digest.split("$");
      return validateHash(firebaseScrypt({ hash, salt, signerKey, separator, rounds, memCost }));
    }
    case "bcrypt_peppered": {
      // The pepper follows bcrypt's 60 characters and a `$`.
      const pepper = digest.slice(61) || env.PEPPER;
      return pepper ? withPepper(readHash(digest.slice(0, 60)), pepper) : unusable("the password hash needs PEPPER");
    }
    default:
      return unusable(`Splitkey does not know the password_hasher "${/^[a-z\d_]{0,24}$/.test(hasher) ? hasher : "…"}"`);
  }
}

export const clerk = [users];
