import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { SOURCES } from "../../../src/cli/import/sources/index.ts";
import { cleanUp } from "../../support/command.ts";
import { ENV, FOLDERS, PEPPER, read, readFiles, SAMPLES, vector } from "./read.ts";

afterAll(cleanUp);

const createdAt = Date.parse("2024-01-15T10:30:00Z");
const zoe = { email: "zoe@example.com", emailVerified: true, name: "Zoë Müller, Jr.", createdAt };
const bob = { email: "bob@example.com", emailVerified: false, createdAt, suspended: true };
const google = { provider: "google", subject: "108234567890123456789" };
const gil = { email: "gil@example.com", emailVerified: true, name: "Gil", createdAt, identities: [google] };
const gilWithAddress = { ...gil, identities: [{ ...google, email: gil.email }] };
const totp = { secret: "ORUGKIDPNRSCAYLVORUGK3TUNFRWC5DPOI", digits: 6, period: 30, algorithm: "SHA1" };
const [bcrypt, username, suspended] = [vector("Devise"), "zoe", false];
const uuid = (number) => `00000000-0000-4000-8000-00000000000${number}`;
const firebase = [
  { ...zoe, externalId: "f1", suspended, password: expect.objectContaining({ algorithm: "firebase-scrypt" }) },
  { ...bob, externalId: "f2" },
  { ...gilWithAddress, externalId: "f3", suspended },
];

const USERS = {
  "better-auth": [
    { ...zoe, externalId: "u1", username, totp, password: expect.objectContaining({ normalize: "NFKC" }) },
    { ...bob, externalId: "u2", name: "Bob" },
    { ...gil, externalId: "u3" },
  ],
  supabase: [
    { ...zoe, externalId: uuid(1), totp, password: bcrypt },
    { ...bob, externalId: uuid(2) },
    { ...gilWithAddress, externalId: uuid(3) },
  ],
  clerk: [
    { ...zoe, createdAt: undefined, externalId: "user_1", username, totp, password: bcrypt },
    { email: bob.email, emailVerified: false, externalId: "user_2", name: "Bob", password: vector("Django's PBKDF2") },
  ],
  auth0: [
    { ...zoe, externalId: "auth0|65a5", username, password: bcrypt },
    { ...bob, externalId: "auth0|old-2", password: bcrypt },
    { ...gil, externalId: `google-oauth2|${google.subject}`, password: bcrypt },
    { email: "new@example.com", emailVerified: true, externalId: "auth0|65a8", password: bcrypt },
  ],
  firebase,
  "firebase-csv": firebase,
  keycloak: [
    {
      ...zoe,
      externalId: "k1",
      username,
      suspended,
      password: vector("Keycloak's Argon2"),
      totp: { ...totp, digits: 8, period: 60, algorithm: "SHA256" },
    },
    { ...bob, externalId: "k2", password: vector("Keycloak's PBKDF2-SHA256") },
    { ...gil, name: undefined, externalId: "k3", username: "gil", suspended },
  ],
  django: [
    { ...zoe, emailVerified: false, externalId: "1", username, suspended, password: vector("Django's PBKDF2") },
    { ...bob, externalId: "1002", username: "bob" },
  ],
  laravel: [
    { ...zoe, externalId: "1", password: vector("Laravel's bcrypt") },
    { ...bob, suspended: undefined, externalId: "1002", name: "Bob", password: vector("Laravel's Argon2") },
  ],
  devise: [
    { ...zoe, name: undefined, externalId: "1", password: vector("Devise with a pepper") },
    { ...bob, externalId: "1002" },
  ],
  csv: [
    { ...zoe, externalId: "1", username, password: vector("Django's scrypt") },
    { ...bob, suspended: undefined, externalId: "1002", name: "Null" },
  ],
};

test.for(FOLDERS)("the sample in %s gives its users", async ([folder, source]) => {
  const { users, rejected } = await read([join(SAMPLES, folder)], source, { env: { ...ENV, PEPPER } });
  expect({ users, rejected }).toEqual({ users: USERS[folder], rejected: [] });
});

test.for(FOLDERS)(
  "with any wrong --from, the sample in %s is rejected and the right source is suggested",
  async ([folder, source]) => {
    for (const wrong of Object.keys(SOURCES).filter((name) => name !== source)) {
      await expect(read([join(SAMPLES, folder)], wrong), wrong).rejects.toThrow(
        new RegExp(`[tT]ry --from ${source}\\.`),
      );
    }
  },
);

test.for([
  ["better-auth", "BETTER_AUTH_SECRET", undefined, "Put the app's BETTER_AUTH_SECRET in the environment"],
  ["better-auth", "BETTER_AUTH_SECRET", "another", "BETTER_AUTH_SECRET does not decrypt"],
  ["firebase", "FIREBASE_SIGNER_KEY", undefined, "FIREBASE_SIGNER_KEY is not set"],
  ["firebase", "FIREBASE_SIGNER_KEY", ENV.FIREBASE_SIGNER_KEY.slice(9), "FIREBASE_SIGNER_KEY is malformed"],
  ["firebase", "FIREBASE_SALT_SEPARATOR", undefined, "FIREBASE_SALT_SEPARATOR is not set"],
])("%s stops when %s is %s", async ([source, name, value, message]) => {
  await expect(read([join(SAMPLES, source)], source, { env: { ...ENV, [name]: value } })).rejects.toThrow(message);
});

test("a missing table either stops the import or is reported", async () => {
  const only = (source, ...names) =>
    read(
      names.map((name) => join(SAMPLES, source, name)),
      source,
    );
  await expect(only("better-auth", "user.csv")).rejects.toThrow("Give the account table too");
  await expect(only("better-auth", "account.csv")).rejects.toThrow("No users were found");
  expect((await only("better-auth", "user.csv", "account.csv")).notes).toEqual([
    expect.stringMatching(/^user.csv:2: the second factor is left behind/),
  ]);
  expect(await only("supabase", "users.csv")).toMatchObject({
    notes: [expect.stringMatching(/^users.csv:4: the link to google is left behind/)],
    said: [expect.stringContaining("no authenticator is imported")],
  });
  expect((await only("auth0", "users.jsonl")).notes).toEqual(Array(3).fill(expect.stringContaining("the password is")));
  expect((await only("auth0", "hashes.jsonl")).said).toEqual([expect.stringContaining("no name, ban or provider")]);
});

test("an empty account table can be given as its message says", async () => {
  const user = readFileSync(join(SAMPLES, "better-auth/user.csv"));
  const failure = await readFiles({ user, account: '[{"results": []}]' }, "better-auth").catch((error) => error);
  const [, account] = /one line (\S+)\.$/.exec(failure.message);
  expect((await readFiles({ user, account }, "better-auth")).users).toHaveLength(3);
});
