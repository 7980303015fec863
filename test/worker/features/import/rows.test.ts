import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { interceptD1 } from "../../support/calls.ts";
import { DAY, passTime } from "../../support/clock.ts";
import {
  adminViewOf,
  IMPORT_SETTINGS,
  importedUser,
  importRows,
  importUser,
  tryPlaintextLogin,
} from "../../support/imported.ts";
import { ok, requestEmailChange, requestLink, signUp, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { allRows, everythingStored } from "../../support/storage.ts";

const site = openSite(IMPORT_SETTINGS);
const totp = { secret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP", digits: 6, period: 30, algorithm: "SHA1" };
const bytes = { salt: "c2FsdHNhbHRzYWx0", hash: "A".repeat(43) };
const argon2 = { algorithm: "argon2id", version: 19, iterations: 2, parallelism: 1, ...bytes };

test("a row is normalised, its secrets are encrypted, and no email or webhook is sent", async () => {
  const withWebhook = site.with({ WEBHOOK_URL: "https://app.example/hook", WEBHOOK_SECRET: `whsec_${"A".repeat(32)}` });
  const row = importedUser({ email: " Ann@Example.com", name: " Ann\n", username: "Ann.B", createdAt: 1.6e12, totp });
  expect(await importRows(withWebhook, [row])).toEqual([{ status: "imported" }]);
  expect(await adminViewOf(site, "ann@example.com")).toMatchObject({
    email: "ann@example.com",
    emailVerified: true,
    name: "Ann",
    username: "ann.b",
    externalId: row.externalId,
    createdAt: "2020-09-13T12:26:40.000Z",
  });
  expect(site.jobs).toEqual([]);
  expect((await allRows()).outbox).toEqual([]);
  const stored = await everythingStored();
  for (const secret of [row.password.hash.slice(-31), totp.secret]) expect(stored).not.toContain(secret);
});

test.for(
  [
    [{ email: "" }, "no email address"],
    [{ email: "ann at example.com" }, "address is not valid"],
    [{ email: "İpek@example.com" }, "email would go elsewhere"],
    [{ emailVerified: "t" }, '"emailVerified"'],
    [{ externalId: "a\0b" }, "old id"],
    [{ name: "é".repeat(4100) }, "larger than 8192 bytes"],
    [{ password: { algorithm: "crypt", hash: "x" } }, '"password.algorithm"'],
    [{ password: { algorithm: "bcrypt", hash: `$2b$15$${"a".repeat(53)}` } }, "cost is 15, and the limit is 14"],
    [{ password: { algorithm: "pbkdf2", digest: "sha256", iterations: 2_000_001, ...bytes } }, "too costly"],
    [{ password: { algorithm: "pbkdf2", digest: "sha1", iterations: 1, ...bytes, hash: "AAAA" } }, "cut short"],
    [{ password: { algorithm: "scrypt", N: 2 ** 17, r: 8, p: 1, ...bytes } }, "scrypt's memory"],
    [{ password: { algorithm: "scrypt", N: 1000, r: 8, p: 1, ...bytes } }, "power of two"],
    [{ password: { ...argon2, memoryKiB: 102_401 } }, "Argon2's memory"],
    [{ password: { ...argon2, memoryKiB: 65_536, iterations: 7 } }, "times its iterations"],
  ].map(([changes, cause]) => ({ changes, cause })),
)("a row is rejected with $cause, and the other rows are imported", async ({ changes, cause }) => {
  const results = await importRows(site, [importedUser(), importedUser(changes), null, importedUser()]);
  expect(results.map(({ status }) => status)).toEqual(["imported", "rejected", "rejected", "imported"]);
  expect(results[1].reason).toContain(cause);
});

test("the highest default hash costs of Django and Keycloak are accepted", async () => {
  const costs = Object.entries({ sha1: 1_300_000, sha256: 1_500_000, sha512: 210_000 });
  const rows = costs.map(([digest, iterations]) =>
    importedUser({ password: { algorithm: "pbkdf2", digest, iterations, ...bytes } }),
  );
  expect(await importRows(site, rows, { dryRun: true })).toEqual(times(3, () => ({ status: "imported" })));
});

test("a user is imported without an invalid or taken optional field, and a note names that field", async () => {
  const identities = [{ provider: "google", subject: "7" }];
  await importRows(site, [importedUser({ username: "held", identities })]);
  const cases = [
    [{ username: "HELD" }, /username.*another user/],
    [{ username: "a b" }, /username.*3 to 32/],
    [{ identities }, /identity at google.*another user/],
    [{ identities: ["8", "9"].map((subject) => ({ provider: "google", subject })) }, /second identity/],
    [{ identities: [{ provider: "Google.com", subject: "1" }] }, /provider's id/],
    [{ totp: { ...totp, secret: "not base32!" } }, /authenticator.*base32/],
    [{ totp: { ...totp, digits: 4 } }, /authenticator.*digits/],
    [{ createdAt: 9e15 }, /time of creation/],
    [{ emailVerified: false, totp }, /authenticator.*not verified/],
    [{ emailVerified: false, username: "free" }, /username.*not verified/],
  ];
  const rows = cases.map(([changes]) => importedUser(changes));
  const expected = cases.map(([, note]) => ({ status: "imported", notes: [expect.stringMatching(note)] }));
  expect(await importRows(site, rows)).toEqual(expected);
  for (const { email } of rows)
    expect((await ok(tryPlaintextLogin({ ...site.browser(), email }))).user.username).toBe(null);
});

test("a banned user is imported as suspended, and a user with only a provider identity can sign in with it", async () => {
  expect((await tryPlaintextLogin(await importUser(site, { suspended: true }))).outcome).toBe("403 account_suspended");
  const acme = await mockProvider();
  const bob = await importUser(site, { password: undefined, identities: [{ provider: "acme", subject: "bob" }] });
  const { user } = await ok(signInThrough(site.with(acme.variables).browser(), acme, { sub: "bob" }));
  expect(user.uid).toEqual(bob.uid);
  expect(user.externalId).toEqual(bob.row.externalId);
});

test.for([totp, { ...totp, digits: 8, period: 60, algorithm: "SHA256" }, { ...totp, algorithm: "SHA512" }])(
  "an imported authenticator with $algorithm and $digits digits works at sign-in, and can get recovery codes",
  async (app) => {
    const ann = await importUser(site, { totp: { ...app, secret: app.secret.toLowerCase() } });
    await ok(
      ann.post("/second-factor", { ...(await tryPlaintextLogin(ann)).json.challenge, code: new TOTP(app).generate() }),
    );
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: true, recoveryCodesLeft: 0 });
    expect((await ok(ann.post("/totp/recovery-codes"))).recoveryCodes).toHaveLength(10);
  },
);

test("a request with the maximum of 100 users runs ten statements, and writes three rows per user", async () => {
  const [statements, written] = [[], []];
  interceptD1(async (batch, run) => {
    statements.push(...batch);
    const results = await run();
    written.push(...[results].flat().map(({ meta }) => meta.rows_written));
    return results;
  });
  await importRows(
    site,
    times(100, () => importedUser()),
  );
  expect(statements).toHaveLength(10);
  expect(written.reduce((sum, rows) => sum + rows)).toBe(3 * 100 + 5);
  expect((await site.operator().post("/admin/import", { users: times(101, () => ({})) })).outcome).toBe(
    "400 invalid_request",
  );
});

test("an unverified imported user is not cleaned up or displaced, and a sign-in link claims the account", async () => {
  const [ann, registeredUser] = [
    await importUser(site, { emailVerified: false }),
    await signUp(site, { verified: false }),
  ];
  passTime(31 * DAY);
  await site.runSchedule();
  expect(await adminViewOf(site, registeredUser.email)).toBeUndefined();
  const otherUser = await signUp(site);
  expect((await otherUser.post("/email/change/confirm", await requestEmailChange(otherUser, ann.email))).outcome).toBe(
    "409 account_exists",
  );
  const { user } = await ok(ann.post("/magic-link/confirm", await requestLink(ann, "magic-link")));
  expect(user.uid).toEqual(ann.uid);
  expect(user.externalId).toEqual(ann.row.externalId);
  expect((await tryPlaintextLogin(ann)).outcome).toBe("401 invalid_credentials");
});
