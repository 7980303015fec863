import { readHash, unusable } from "../hashes.ts";
import { BadRow, flag, id, list, nested, text, time } from "../read/row.ts";
import { authenticator, ban, identities, leftBehind, type Table } from "./source.ts";

/** Supabase lists the email address and the phone number among the identities. */
const BUILT_IN_IDENTITIES = ["email", "phone"];
const ENCRYPTED = "Supabase has encrypted it, with a key that is not in the export";

const users: Table = {
  name: "auth.users",
  role: "user",
  requiredColumns: ["id", "email", "encrypted_password", "email_confirmed_at"],
  typicalColumns: [
    "encrypted_password",
    "email_confirmed_at",
    "raw_app_meta_data",
    "raw_user_meta_data",
    "banned_until",
  ],
  ids: (row) => [id(row, "id")],
  read(row) {
    if (time(row, "deleted_at") !== undefined) throw new BadRow("the user was deleted");
    if (flag(row, "is_anonymous")) throw new BadRow("it is an anonymous user");
    const [hash, until] = [text(row, "encrypted_password"), time(row, "banned_until")];
    const profile = nested(row, "raw_user_meta_data");
    const providers = list(nested(row, "raw_app_meta_data"), "providers").filter(
      (name) => !BUILT_IN_IDENTITIES.includes(`${name}`),
    );
    const missing = `the link to ${providers.join(" and ")} is left behind: no row of auth.identities contains it`;
    return {
      externalId: id(row, "id"),
      email: text(row, "email"),
      // `confirmed_at` also counts a phone number.
      emailVerified: time(row, "email_confirmed_at") !== undefined,
      // An app may keep anything under these names.
      name: [profile.get("fullname"), profile.get("name")].find((name) => typeof name === "string"),
      createdAt: time(row, "created_at"),
      password: hash?.startsWith("{") ? unusable(`the password hash is unreadable: ${ENCRYPTED}`) : readHash(hash),
      ...ban(until !== undefined, until),
      expects: providers.length > 0 ? { identities: missing } : undefined,
    };
  },
};

const links: Table = {
  name: "auth.identities",
  role: "extra",
  requiredColumns: ["user_id", "provider", "identity_data"],
  typicalColumns: ["identity_data", "provider_id"],
  ids: (row) => [id(row, "user_id")],
  read(row) {
    const [provider = "", data] = [text(row, "provider")?.toLowerCase(), nested(row, "identity_data")];
    if (BUILT_IN_IDENTITIES.includes(provider)) return {};
    if (provider.startsWith("sso:"))
      return { identities: [], ...leftBehind("the link to a SAML provider", "Splitkey has none") };
    return identities([{ provider, subject: id(row, "provider_id") ?? id(data, "sub"), email: text(data, "email") }]);
  },
};

const factors: Table = {
  name: "auth.mfa_factors",
  role: "extra",
  requiredColumns: ["user_id", "factor_type", "status", "secret"],
  typicalColumns: ["factor_type"],
  lostWithout: "no authenticator is imported",
  ids: (row) => [id(row, "user_id")],
  read(row) {
    const secret = text(row, "secret");
    // An unfinished set-up does not protect the account.
    if (text(row, "status")?.toLowerCase() === "unverified") return {};
    if (text(row, "factor_type")?.toLowerCase() !== "totp") {
      return leftBehind("a second factor", "only an authenticator app can be imported");
    }
    return secret?.startsWith("{") ? leftBehind("the authenticator", ENCRYPTED) : authenticator(secret);
  },
};

export const supabase = [users, links, factors];
