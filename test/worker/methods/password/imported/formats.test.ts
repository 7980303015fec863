import { scrypt } from "@noble/hashes/scrypt.js";
import { base64url } from "jose";
import { expect, test, vi } from "vitest";
import { bcryptOf, IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "../../../support/imported.ts";
import { ok } from "../../../support/people.ts";
import { openSite } from "../../../support/site.ts";
import { VECTORS } from "./vectors.ts";

const site = openSite(IMPORT_SETTINGS);
const REJECTED = "401 invalid_credentials";

/** Production enforces this limit, but the local runtime does not. */
function limitPbkdf2Iterations() {
  const deriveBits = crypto.subtle.deriveBits.bind(crypto.subtle);
  vi.spyOn(crypto.subtle, "deriveBits").mockImplementation((algorithm, ...rest) => {
    if (algorithm.iterations > 100_000) throw new Error("Iteration counts above 100000 are not supported.");
    return deriveBits(algorithm, ...rest);
  });
}

test.for(VECTORS)("$name accepts its password under production's PBKDF2 limit", async ({ password, hash }) => {
  limitPbkdf2Iterations();
  await ok(tryPlaintextLogin(await importUser(site, { password: hash }), password));
});

test.for(["Firebase", "MD5", "Keycloak's Argon2", "Keycloak's PBKDF2-SHA1"])(
  "%s rejects a wrong password",
  async (name) => {
    const { password, hash } = VECTORS.find((vector) => vector.name === name);
    expect((await tryPlaintextLogin(await importUser(site, { password: hash }), `${password}.`)).outcome).toBe(
      REJECTED,
    );
  },
);

test("the password must match exactly as entered, and the imported hash itself is not accepted as a password", async () => {
  const password = " cafe\u0301 ﬁve ";
  const ann = await importUser(site, { password: bcryptOf(password) });
  const others = [password.trim(), password.normalize("NFC"), password.normalize("NFKC"), ann.row.password.hash];
  for (const other of others) expect((await tryPlaintextLogin(ann, other)).outcome).toBe(REJECTED);
  await ok(tryPlaintextLogin(ann, password));
});

test("the password is normalised to NFKC if the original system did so", async () => {
  const [cost, salt] = [{ N: 16, r: 8, p: 1 }, new Uint8Array(16)];
  const hash = base64url.encode(scrypt(new TextEncoder().encode("caf\u00e9 five"), salt, cost));
  const password = { algorithm: "scrypt", ...cost, salt: base64url.encode(salt), hash, normalize: "NFKC" };
  await ok(tryPlaintextLogin(await importUser(site, { password }), "cafe\u0301 ﬁve"));
});
