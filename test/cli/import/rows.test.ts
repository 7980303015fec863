import * as fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { headerLine, rowLine } from "../../../src/cli/shared/table-file.ts";
import { cleanUp } from "../../support/command.ts";
import { readFiles, vector } from "./read.ts";

afterAll(cleanUp);

const BCRYPT = vector("Devise").hash;
const csv = (lines: string[], options?) => readFiles({ users: lines.join("\n") }, "csv", options);
const oneCell = (column: string, cell: string) => csv([`email,${column}`, `ann@example.com,${cell}`]);
const emails = ({ users }) => users.map(({ email }) => email);

test.for([
  ["created_at", "1705314600000|1705314600|1705314600000000", { createdAt: 1705314600000 }],
  ["created_at", "2024-01-15 10:30:00.000000+00|2024-01-15T16:00+05:30|2024-01-15 10:30", { createdAt: 1705314600000 }],
  ["created_at", "null|NULL|\\N||0000-00-00 00:00:00", {}],
  ["email_verified", "t|1|TRUE|Yes| true ", { emailVerified: true }],
  ["email_verified", "f|0|FALSE|null|", {}],
])("%s is read correctly from each of %s", async ([column, cells, expected]) => {
  for (const cell of cells.split("|")) {
    expect((await oneCell(column, cell)).users).toEqual([
      { email: "ann@example.com", emailVerified: false, ...expected },
    ]);
  }
});

test.for([
  ["created_at", "01/02/2024", 'created_at is "01/02/2024", and should be a time'],
  ["created_at", "2024-02-30", "should be a time"],
  ["suspended", "maybe", 'suspended is "maybe", and should be true or false'],
  ["id", "1.08E+20", "rounded or reformatted"],
  ["name", "Lee, Ann", "it has 3 cells, and the header has 2"],
  ["name", "x".repeat(9000), "the limit for a user is 8192"],
])("a row with a bad %s is rejected with the reason: %#", async ([column, cell, reason]) => {
  expect(await oneCell(column, cell)).toMatchObject({ users: [], rejected: [expect.stringContaining(reason)] });
});

const MIXED = [
  "id,email,name,password_hash",
  `1,Ann@Example.com,"Ann\nLee",${BCRYPT}`,
  "2,ann@example.com,,",
  "3,,Nobody,",
  "4,not an address,,",
  "5,odd@example.com,,hunter2-in-the-clear",
  `6,slow@example.com,,${BCRYPT.replace("$12$", "$15$")}`,
  "1,twin@example.com,,",
  "7,bob@example.com,,",
];

test("valid rows are imported, and each rejected row is listed with its line and reason", async () => {
  const result = await csv(MIXED);
  expect(emails(result)).toEqual(["Ann@Example.com", "bob@example.com"]);
  expect(result.rejected).toEqual(
    [
      "users:4: the user at users:2 has the same email address",
      "users:5: it has no email address",
      "users:6: it does not have a single valid email address",
      "users:7: the password hash is cut short, or in a format that Splitkey does not know",
      "users:8: the hash is too costly: bcrypt's cost is 15, and the limit is 14",
      "users:9: the user at users:2 has the same id",
    ].map((line) => expect.stringMatching(line.replaceAll("at users", "at \\S*users"))),
  );
});

test("--drop-bad-hashes imports users without their unusable hashes, and --verified verifies every user", async () => {
  const { users, notes } = await csv(MIXED, { dropBadHashes: true, verified: true });
  expect(users.slice(1, 3)).toEqual([
    { externalId: "5", email: "odd@example.com", emailVerified: true },
    { externalId: "6", email: "slow@example.com", emailVerified: true },
  ]);
  expect(notes).toEqual([7, 8].map((line) => expect.stringContaining(`users:${line}: the password is left behind`)));
});

test("a duplicate email address goes to the user who had verified it, wherever their row is", async () => {
  const result = await csv(["id,email,email_verified", "1,ann@example.com,0", "2,ANN@example.com,1"]);
  expect(result.users).toMatchObject([{ externalId: "2" }]);
});

test("a duplicate username or provider account goes to the first user who is eligible for it", async () => {
  const user = [
    "id,email,emailVerified,username,image",
    "1,a@example.com,0,ann,",
    "2,b@example.com,1,Ann,",
    "3,c@example.com,1,ann,",
  ].join("\n");
  const account = "userId,providerId,accountId\n1,google,7\n3,google,7\n3,github,7";
  const { users, notes } = await readFiles({ user, account }, "better-auth");
  expect(users.map(({ username, identities }) => [username, identities?.map(({ provider }) => provider)])).toEqual([
    ["ann", ["google"]],
    ["Ann", undefined],
    [undefined, ["github"]],
  ]);
  expect(notes).toEqual([
    "user:4: the username is left behind: the user at user:3 has the same",
    "user:4: the link to google is left behind: the user at user:2 has the same",
  ]);
});

test("no reason quotes a secret that is in the wrong column", async () => {
  const { rejected } = await csv([
    "email,created_at,suspended",
    `a@example.com,${BCRYPT},`,
    `b@example.com,,${BCRYPT}`,
  ]);
  expect(rejected).toEqual([2, 3].map((line) => expect.stringMatching(`^users:${line}: \\w+ is something else`)));
});

test("a bad line in JSON lines does not affect the other lines", async () => {
  const result = await csv(['{"email": "a@example.com"}', '{"email": "b@exa', '{"email": "c@example.com"}']);
  expect(emails(result)).toEqual(["a@example.com", "c@example.com"]);
  expect(result.rejected).toEqual(["users:2: the line is not one whole JSON object"]);
});

test.for([
  ["csv", "email,is_banned"],
  ["laravel", "email,password,is_banned"],
  ["devise", "email,encrypted_password,is_banned"],
])("--from %s reports a column that it does not read", async ([source, header]) => {
  const users = `${header}\n${header.replace(/\w+/g, (name) => (name === "email" ? "a@example.com" : ""))}`;
  expect((await readFiles({ users }, source)).said).toEqual([expect.stringContaining("not read: is_banned.")]);
});

test("a user with a damaged row is rejected, and so is a row that belongs to no user", async () => {
  const user = "id,email,emailVerified,image\nu1,a@example.com,1,\nu2,b@example.com,1,";
  const account = `userId,providerId,accountId,password\nu1,credential\nu9,credential,u9,${BCRYPT}`;
  const result = await readFiles({ user, account }, "better-auth");
  expect(emails(result)).toEqual(["b@example.com"]);
  expect(result.rejected).toEqual([
    "user:2: it has 2 cells, and the header has 4 (account:2)",
    "account:3: it belongs to a user who is in none of the files",
  ]);
});

test("a temporary ban suspends the user, and its end date is reported", async () => {
  const until = new Date(Date.now() + 86_400_000).toISOString();
  const users = `id,email,encrypted_password,email_confirmed_at,banned_until\n1,a@example.com,,,${until}`;
  expect(await readFiles({ users }, "supabase")).toMatchObject({
    users: [{ suspended: true }],
    notes: [expect.stringContaining(`the ban's end, ${until}`)],
  });
});

test("an authenticator that cannot be imported is reported", async () => {
  const clerk = "id,primary_email_address,verified_email_addresses,totp_secret\n1,a@example.com,,not base32!";
  const laravel = "email,password,two_factor_secret\na@example.com,,eyJpdiI6";
  const credentials = [{ type: "otp", secretData: '{"value":"x"}', credentialData: '{"subType":"hotp"}' }];
  const keycloak = JSON.stringify([{ username: "a", email: "a@example.com", enabled: true, credentials }]);
  for (const [source, users] of Object.entries({ clerk, laravel, keycloak })) {
    expect(await readFiles({ users }, source)).toMatchObject({
      users: [expect.not.objectContaining({ totp: expect.anything() })],
      notes: [expect.stringMatching(/^users:\d: .* is left behind: .*(secret|authenticator)/)],
    });
  }
});

test("an export with two Keycloak realms is rejected", async () => {
  const realm = (realm) => ({ realm, users: [{ username: realm, email: `${realm}@example.com`, enabled: true }] });
  const realms = JSON.stringify([realm("master"), realm("shop")]);
  await expect(readFiles({ realms }, "keycloak")).rejects.toThrow("mix the realms master and shop");
});

test.for(["csv", "jsonl"])("any name that is exported as %s is read back as it was", async (format) => {
  const piece = fc.constantFrom(..."=+-@'\",;|\t\n 1aë密", "null", "NULL", "\\N");
  const drawn = await fc.sample(fc.string({ unit: piece, maxLength: 5 }), { seed: 20261224, numRuns: 2000 });
  const names = ["=1+1", "'t Hart", "name", ...drawn.map((name) => name.trim()).filter(Boolean)];
  const rows = names.map((name, number) => ({ email: `u${number}@example.com`, name }));
  const users = headerLine(format, ["email", "name"]) + rows.map((row) => rowLine(format, row)).join("");
  expect((await readFiles({ users }, "csv")).users).toMatchObject(rows);
});
