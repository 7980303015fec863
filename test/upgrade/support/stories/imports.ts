/** Users imported from another system, whose password hashes have not been replaced yet. */
import assert from "node:assert/strict";
import { pbkdf2Sync } from "node:crypto";
import { hashSync } from "bcryptjs";
import { TOTP } from "otpauth";
import { rejects } from "../recorder.ts";

const password = "what the old system knew";

export async function importsStory({ admin, browser, now }) {
  const bcrypt = { algorithm: "bcrypt", hash: hashSync(`${password}a pepper`, 4), pepper: "a pepper" };
  const pbkdf2 = {
    algorithm: "pbkdf2",
    digest: "sha256",
    iterations: 1000,
    salt: Buffer.from("a salt").toString("base64url"),
    hash: pbkdf2Sync(password, "a salt", 1000, 32, "sha256").toString("base64url"),
  };
  const totp = { secret: "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP", digits: 7, period: 60, algorithm: "SHA256" };
  const users = [
    { email: "Pam@Example.com", emailVerified: true, externalId: "old-1", name: "Pam", password: bcrypt },
    { email: "Quin@Example.com", emailVerified: true, username: "quin", password: pbkdf2 },
    { email: "rob@example.com", emailVerified: true, externalId: "old-3", password: bcrypt, totp },
    // Old enough for the scheduled cleanup, which must not delete imported users.
    { email: "sue@example.com", emailVerified: false, createdAt: Date.UTC(2020, 0, 1), password: bcrypt },
  ];
  async function importAll(expectedStatus) {
    for (const { status } of (await admin().importUsers(users)).results) assert.equal(status, expectedStatus);
  }
  await importAll("imported");

  return {
    afterSchedule: {
      "repeating an import changes nothing": () => importAll("unchanged"),
      async "an imported password signs in, and its hash is then replaced"() {
        const email = "pam@example.com";
        const { waiting } = await admin().importStatus();
        await rejects(browser().login({ email, password: "a guess" }), "invalid_credentials");
        await browser().login({ email, password });
        assert.equal((await admin().importStatus()).waiting, waiting - 1);
        await browser().login({ email, password });
      },
      "an imported password signs in with an imported username": () => browser().login({ username: "quin", password }),
      async "an imported authenticator keeps its digits, period and algorithm"() {
        const auth = browser();
        const { challenge } = await auth.login({ email: "rob@example.com", password }).catch((error) => error);
        await auth.secondFactor({ challenge, code: new TOTP(totp).generate({ timestamp: now() }) });
      },
    },
  };
}
