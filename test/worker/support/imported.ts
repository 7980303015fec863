import { hashSync } from "bcryptjs";
import { HASH, newAddress, ok } from "./people.ts";

/** Both features, with the shortest turn there is. */
export const MOVING = { IMPORTED_PASSWORDS: "true", USERNAMES_ENABLED: "true", IMPORTED_PASSWORD_MS: "1" };
export const OLD_PASSWORD = "what the old system knew";

export const bcryptOf = (password) => ({ algorithm: "bcrypt", hash: hashSync(password, 4) });
const OLD_HASH = bcryptOf(OLD_PASSWORD);

/** A row of an import: a new verified user with an old id and `OLD_PASSWORD`. */
export function oldUser(changes = {}) {
  const email = newAddress();
  return { email, emailVerified: true, externalId: `id of ${email}`, password: OLD_HASH, ...changes };
}

/** The result for each row. */
export async function importRows(site, users, options = {}) {
  return (await ok(site.operator().post("/admin/import", { users, ...options }))).results;
}

export async function shownUser(site, email) {
  return (await ok(site.operator().get(`/admin/users?q=${email}`))).users[0];
}

/** Imports one user. Gives a browser of theirs that is not signed in, with `row`, `email` and `uid` on it. */
export async function bringUser(site, changes = {}) {
  const row = oldUser(changes);
  await importRows(site, [row]);
  const { uid, email } = await shownUser(site, row.email);
  return Object.assign(site.browser(), { row, email, uid });
}

/** A client's second try. */
export function tryTyped(person, password = OLD_PASSWORD, name = { email: person.email, passwordHash: HASH }) {
  return person.post("/login", { ...name, password });
}

export async function countWaiting(site) {
  return (await ok(site.operator().get("/admin/import"))).waiting;
}
