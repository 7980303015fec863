import { scrypt } from "@noble/hashes/scrypt.js";
import { base64url } from "jose";
import { expect, test, vi } from "vitest";
import { bcryptOf, bringUser, MOVING, tryTyped } from "../../../support/imported.ts";
import { ok } from "../../../support/people.ts";
import { openSite } from "../../../support/site.ts";
import { VECTORS } from "./vectors.ts";

const site = openSite(MOVING);
const REFUSED = "401 invalid_credentials";

/** As production does, and the local runtime does not. */
function capPbkdf2() {
  const deriveBits = crypto.subtle.deriveBits.bind(crypto.subtle);
  vi.spyOn(crypto.subtle, "deriveBits").mockImplementation((algorithm, ...rest) => {
    if (algorithm.iterations > 100_000) throw new Error("Iteration counts above 100000 are not supported.");
    return deriveBits(algorithm, ...rest);
  });
}

test.for(VECTORS)("$name opens with its password, under production's caps", async ({ password, hash }) => {
  capPbkdf2();
  await ok(tryTyped(await bringUser(site, { password: hash }), password));
});

test.for(["Firebase", "MD5", "Keycloak's Argon2", "Keycloak's PBKDF2-SHA1"])(
  "%s refuses another password",
  async (name) => {
    const { password, hash } = VECTORS.find((vector) => vector.name === name);
    expect((await tryTyped(await bringUser(site, { password: hash }), `${password}.`)).outcome).toBe(REFUSED);
  },
);

test("the password counts as it was typed, and the old hash is not one", async () => {
  const password = " cafe\u0301 ﬁve ";
  const ann = await bringUser(site, { password: bcryptOf(password) });
  const others = [password.trim(), password.normalize("NFC"), password.normalize("NFKC"), ann.row.password.hash];
  for (const other of others) expect((await tryTyped(ann, other)).outcome).toBe(REFUSED);
  await ok(tryTyped(ann, password));
});

test("a system that applied NFKC is matched in that form", async () => {
  const [cost, salt] = [{ N: 16, r: 8, p: 1 }, new Uint8Array(16)];
  const hash = base64url.encode(scrypt(new TextEncoder().encode("caf\u00e9 five"), salt, cost));
  const password = { algorithm: "scrypt", ...cost, salt: base64url.encode(salt), hash, normalize: "NFKC" };
  await ok(tryTyped(await bringUser(site, { password }), "cafe\u0301 ﬁve"));
});
