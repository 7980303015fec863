import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { canonicalEmail } from "../../src/protocol/email.ts";
import { safeNext } from "../../src/protocol/next.ts";

const assertProperty = (...parts) => fc.assert(fc.property(...parts), { seed: 20261221, numRuns: 2000 });
const stringFrom = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 8 });

describe("the canonical email address", () => {
  const letters = stringFrom(..."abZ9ßẞİıΣςéÜǆＡ中ﬁKſ", "e\u0301", "\u200d", "\u0307", "+", "-");
  const exotic = fc.tuple(letters, letters).map(([local, host]) => `${local}@${host}.example`);
  const noisy = fc.tuple(fc.emailAddress(), fc.nat(), fc.string({ unit: "binary", maxLength: 2 }));
  const anyInput = fc.oneof(
    exotic,
    noisy.map(([address, at, noise]) => insert(address, at, noise)),
  );
  const insert = (text, at, noise) => text.slice(0, at % text.length) + noise + text.slice(at % text.length);

  test.each([
    [" Ann@Example.COM ", "ann@example.com"],
    ["Ann@Bücher.example", "ann@xn--bcher-kva.example"],
    ["a@faß.example", "a@xn--fa-hia.example"],
    ["ａｎｎ＠ｅｘａｍｐｌｅ。com", "ann@example.com"],
    ["\ufeffan\u00adn@example.com\u200e\r\n", "ann@example.com"],
    ["A.N.N+Tag@example.com", "a.n.n+tag@example.com"],
    ["Rene\u0301@example.com", "rené@example.com"],
  ])("of %j is %j, and must never change", (input, canonical) => {
    expect(canonicalEmail(input)).toBe(canonical);
  });

  test.each([
    "a@b",
    "a@@b.example",
    "a b@c.example",
    '"a"@b.example',
    "a@[192.0.2.1]",
    "a@192.0.2.1",
    "a@b.example:25",
    "a@%62.example",
    "a@b.example.",
    ".a@b.example",
    "=?utf-8?q?ann=40other.example=3e?=@b.example",
    `${"a".repeat(65)}@b.example`,
    `a@${"b.".repeat(125)}example`,
  ])("of %j does not exist", (input) => expect(canonicalEmail(input)).toBeUndefined());

  test("is its own canonical form, and one plain mailbox of at most 254 bytes", () => {
    let accepted = 0;
    assertProperty(anyInput, (input) => {
      const address = canonicalEmail(input);
      if (!address) return;
      accepted += 1;
      expect(canonicalEmail(address)).toBe(address);
      expect(address).toMatch(/^[^\s@,;:<>"()\\\p{C}]+@[a-z0-9.-]+$/u);
      expect(Buffer.byteLength(address)).toBeLessThanOrEqual(254);
    });
    expect(accepted).toBeGreaterThan(500);
  });

  test("is the same with capitals, outer spaces, invisible characters and decomposed letters", () => {
    const [space, invisible] = [
      fc.constantFrom("", " ", "\t", "\u00a0", "\r\n"),
      fc.constantFrom("\u200b", "\u00ad", "\ufeff", "\u2060"),
    ];
    assertProperty(fc.oneof(fc.emailAddress(), exotic), space, invisible, fc.nat(), (address, around, unseen, at) => {
      const input = insert(address.replace(/[a-z]/g, (letter) => letter.toUpperCase()).normalize("NFD"), at, unseen);
      expect(canonicalEmail(around + input + around)).toBe(canonicalEmail(address));
    });
  });
});

describe("next", () => {
  const origins = { publicUrl: "https://example.com", appOrigins: ["https://app.example.com"] };

  test.each(["/ok?a=1&b=2", "/a/b#c", "https://app.example.com/ok?a=1&b=2"])("%s is kept unchanged", (next) => {
    expect(safeNext(next, origins)).toBe(next);
  });

  test.each([
    "//other.example",
    "/\\other.example",
    "https://app.example.com.other.example",
    "https://example.com@other.example",
    "http://example.com",
    "javascript:alert(1)",
    "blob:https://example.com/1",
    "",
  ])("%j is dropped", (next) => expect(safeNext(next, origins)).toBeUndefined());

  test("leads to one of our origins from any of our pages, or is dropped, and checking it again changes nothing", () => {
    const pieces = stringFrom(
      "/",
      "//",
      "\\",
      ".",
      "..",
      "@",
      ":",
      "?",
      "#",
      "\t",
      " ",
      "%2f",
      "https:",
      "javascript:",
      "example.com",
      "app.example.com",
      "other.example",
    );
    let kept = 0;
    assertProperty(fc.oneof(pieces, fc.webUrl()), (input) => {
      const next = safeNext(input, origins);
      if (!next) return;
      kept += 1;
      expect(new URL(next, "https://example.com/auth/login").origin).toBeOneOf([
        origins.publicUrl,
        ...origins.appOrigins,
      ]);
      expect(safeNext(next, origins)).toBe(next);
    });
    expect(kept).toBeGreaterThan(200);
  });
});
