/** Each hash format must parse to one of the test vectors, which the Worker's tests verify against their passwords. */
import { afterAll, expect, test } from "vitest";
import { readHash } from "../../../src/cli/import/hashes.ts";
import { cleanUp } from "../../support/command.ts";
import { readFiles, vector } from "./read.ts";

afterAll(cleanUp);

/** A vector's bytes, in the encodings that exports use. */
function parts(name: string) {
  const spell =
    (key) =>
    (encoding = "base64") =>
      Buffer.from(vector(name)[key], "base64url").toString(encoding);
  return { salt: spell("salt"), hash: spell("hash"), signerKey: spell("signerKey") };
}
const unpadded = (text: string) => text.replaceAll("=", "");
const first = async (row: object, source, options?) =>
  (await readFiles({ users: JSON.stringify([row]) }, source, options)).users[0]?.password;

const SEPARATOR = "Bw==";
/** Firebase's vector has the separator at the end of its salt. */
const FIREBASE_SALT = Buffer.from("a salt of text").toString("base64");

const SELF_DESCRIBING = {
  "Better Auth": ({ salt, hash }) => `${salt("utf8")}:${hash("hex")}`,
  "Django's Argon2": ({ salt, hash }) => `argon2$argon2id$v=19$m=102400,t=2,p=8$${unpadded(`${salt()}$${hash()}`)}`,
  "Django's bcrypt of SHA-256": () => `bcrypt_sha256$${vector("Django's bcrypt of SHA-256").hash}`,
  Devise: () => `bcrypt$${vector("Devise").hash}`,
  "Django's scrypt": ({ salt, hash }) => `scrypt:16384:8:5$${salt("utf8")}$${hash("hex")}`,
  "Keycloak's PBKDF2-SHA512": ({ salt, hash }) => `$pbkdf2-sha512$i=210000,l=64$${unpadded(`${salt()}$${hash()}`)}`,
  "PBKDF2-SHA1 just above the native limit": ({ salt, hash }) => `pbkdf2_sha1$100001$${salt("utf8")}$${hash()}`,
  Firebase: ({ hash, signerKey }) =>
    `$fbscrypt$v=1,n=14,r=8,p=1,ss=${SEPARATOR},sk=${signerKey()}$${FIREBASE_SALT}$${hash()}`,
};

test.for(Object.entries(SELF_DESCRIBING))("a self-describing hash parses to the vector %s", ([name, write]) => {
  expect(readHash(write(parts(name)))).toEqual(vector(name));
});

test.for([
  ["pbkdf2_sha256", "Django's PBKDF2", ({ salt, hash }) => `pbkdf2_sha256$1000000$${salt()}$${hash()}`],
  ["pbkdf2_sha256_django", "Django's PBKDF2", ({ salt, hash }) => `pbkdf2_sha256$1000000$${salt("utf8")}$${hash()}`],
  ["pbkdf2_sha1", "Keycloak's PBKDF2-SHA1", ({ salt, hash }) => `pbkdf2_sha1$20000$${salt("hex")}$${hash("hex")}`],
  [
    "scrypt_firebase",
    "Firebase",
    ({ hash, signerKey }) => [hash(), FIREBASE_SALT, signerKey(), SEPARATOR, 8, 14].join("$"),
  ],
  ["bcrypt_peppered", "Devise with a pepper", () => `${vector("Devise with a pepper").hash}$short-test-pepper`],
  ["md5", "MD5", ({ hash }) => hash("hex")],
  ["sha256", "SHA-256", ({ hash }) => hash("hex")],
])("Clerk's %s is parsed by the hasher's name, not by the digest's shape", async ([password_hasher, name, write]) => {
  const row = { id: "1", primary_email_address: "a@example.com", verified_email_addresses: "", password_hasher };
  expect(await first({ ...row, password_digest: write(parts(name)) }, "clerk")).toEqual(vector(name));
});

test.for(["base64", "base64url"])("Firebase's hash in %s takes its key from the environment", async (encoding) => {
  const { hash, signerKey } = parts("Firebase");
  const row = { localId: "1", email: "a@example.com", passwordHash: hash(encoding), salt: FIREBASE_SALT };
  const env = { FIREBASE_SIGNER_KEY: signerKey(), FIREBASE_SALT_SEPARATOR: SEPARATOR };
  expect(await first(row, "firebase", { env })).toEqual(vector("Firebase"));
});

test("Firebase's REDACTED is reported, and is not imported as a hash", async () => {
  const users = JSON.stringify({ users: [{ localId: "1", email: "a@example.com", passwordHash: "UkVEQUNURUQ=" }] });
  const result = await readFiles({ users }, "firebase");
  expect(result.users[0].password).toBeUndefined();
  expect(result.notes).toEqual([expect.stringContaining("redacted")]);
});

test("an old Keycloak's flat credential, and Auth0's custom hash, are read", async () => {
  const [old, scrypt] = [parts("Keycloak's PBKDF2-SHA1"), parts("Django's scrypt")];
  const flat = { type: "password", hashedSaltedValue: old.hash(), salt: old.salt(), hashIterations: 20000 };
  const user = { email: "a@example.com", username: "ann", enabled: true };
  const credentials = [{ ...flat, algorithm: "pbkdf2" }];
  expect(await first({ ...user, credentials }, "keycloak")).toEqual(vector("Keycloak's PBKDF2-SHA1"));

  const values = { hash: { value: scrypt.hash("hex"), encoding: "hex" }, salt: { value: scrypt.salt("utf8") } };
  const custom_password_hash = { algorithm: "scrypt", parallelization: 5, ...values };
  expect(await first({ email: user.email, custom_password_hash }, "auth0")).toEqual(vector("Django's scrypt"));
});

test.for([
  vector("Devise").hash.slice(0, -1),
  "pbkdf2_sha256$0$salt$yzYPJ5cj1+MfPWtc1sb1FJxsyGAr9wAQtmhPVF8TzOM=",
  "pbkdf2_sha256$1000$salt$yzYP",
  "$argon2id$v=19$m=1048576,t=1,p=1$c2FsdHNhbHQ$eWIp14+TK9vEzRwkQFCXpneCEcPuLI9wU5L8Ol16s3M",
  "5f4dcc3b5aa765d61d8327deb882cf99",
])("%s is unusable", (hash) => {
  expect(readHash(hash).algorithm).toBe("unusable");
});
