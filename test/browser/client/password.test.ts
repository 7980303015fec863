import { expect, test } from "vitest";
import { hashPassword, ratePassword } from "../../../src/browser/client/index.ts";
import { VECTORS } from "../support/vectors.ts";

const PUBLISHED = { salt: "example-salt", memoryKiB: 65536, iterations: 3 };
const CHEAPEST = { salt: "example-salt", memoryKiB: 19456, iterations: 2 };
const CONFIG = { appName: "Quillfeather", password: { minLength: 8 } };

test.for(VECTORS)(
  "the hash for $email matches the published test vector",
  async ({ email, password, passwordHash }) => {
    expect(await hashPassword(email, password, PUBLISHED)).toBe(passwordHash);
  },
);

test("equivalent spellings of an email address and of é give the same hash", async () => {
  expect(await hashPassword(" Ann@Faß.EXAMPLE ", "cafe\u0301", CHEAPEST)).toBe(
    await hashPassword("ann@xn--fa-hia.example", "caf\u00e9", CHEAPEST),
  );
});

test("case, spaces, the address and the site's salt each change the hash", async () => {
  const hashes = [
    await hashPassword("ann@example.com", "café", CHEAPEST),
    await hashPassword("ann@example.com", "Café", CHEAPEST),
    await hashPassword("ann@example.com", "café ", CHEAPEST),
    await hashPassword("bob@example.com", "café", CHEAPEST),
    await hashPassword("ann@example.com", "café", { ...CHEAPEST, salt: "another-salt" }),
  ];
  expect(new Set(hashes).size).toBe(hashes.length);
});

test("the last of 1,100 characters changes the hash", async () => {
  const hashOf = (last) => hashPassword("ann@example.com", "x".repeat(1099) + last, CHEAPEST);
  expect(await hashOf("a")).not.toBe(await hashOf("b"));
});

test.for([{ memoryKiB: 19455 }, { iterations: 1 }, { memoryKiB: 2 ** 31 }, { iterations: "3" }, { salt: "" }])(
  "hashing is rejected if the server asks for the unsafe parameters %o",
  async (change) => {
    const hashing = hashPassword("ann@example.com", "café", { ...CHEAPEST, ...change });
    await expect(hashing).rejects.toMatchObject({ code: "unsafe_parameters" });
  },
);

test.for([
  ["🥐🦊🚲🌵🎻🧭🐙", "password_too_short"],
  ["🥐🦊🚲🌵🎻🧭🐙🍋", undefined],
  ["xq7e\u0301k#v", "password_too_short"],
  ["password123", "password_too_common"],
  ["qwertyuiop", "password_too_common"],
  ["Quillfeather1", "password_too_common"],
  ["zebulon.okafor@example.com", "password_too_common"],
  ["zebulon.okafor", "password_too_common"],
  ["plum trombone harbour", undefined],
  ["plum trombone harbour ".repeat(50), undefined],
])("rating the password %s reports the problem %s", async ([password, problem]) => {
  expect((await ratePassword("zebulon.okafor@example.com", password, CONFIG)).problem).toBe(problem);
});
