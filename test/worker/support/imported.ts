import { hashSync } from "bcryptjs";
import { HASH, newAddress, ok } from "./people.ts";

/** Settings that enable imported passwords and usernames, with the lowest `IMPORTED_PASSWORD_MS`. */
export const IMPORT_SETTINGS = { IMPORTED_PASSWORDS: "true", USERNAMES_ENABLED: "true", IMPORTED_PASSWORD_MS: "1" };
export const OLD_PASSWORD = "what the old system knew";

export const bcryptOf = (password) => ({ algorithm: "bcrypt", hash: hashSync(password, 4) });
const IMPORTED_HASH = bcryptOf(OLD_PASSWORD);

/** A row to import: a new, verified user with an external id and a hash of `OLD_PASSWORD`. */
export function importedUser(changes = {}) {
  const email = newAddress();
  return { email, emailVerified: true, externalId: `id of ${email}`, password: IMPORTED_HASH, ...changes };
}

/** Imports the rows, and returns the result for each. */
export async function importRows(site, users, options = {}) {
  return (await ok(site.operator().post("/admin/import", { users, ...options }))).results;
}

export async function adminViewOf(site, email) {
  return (await ok(site.operator().get(`/admin/users?q=${email}`))).users[0];
}

/** Imports one user. Returns a browser that is not signed in, with the user's `row`, `email` and `uid`. */
export async function importUser(site, changes = {}) {
  const row = importedUser(changes);
  await importRows(site, [row]);
  const { uid, email } = await adminViewOf(site, row.email);
  return Object.assign(site.browser(), { row, email, uid });
}

/** A client's second sign-in attempt, which includes the plaintext password. */
export function tryPlaintextLogin(
  person,
  password = OLD_PASSWORD,
  credentials = { email: person.email, passwordHash: HASH },
) {
  return person.post("/login", { ...credentials, password });
}

export async function countWaiting(site) {
  return (await ok(site.operator().get("/admin/import"))).waiting;
}
