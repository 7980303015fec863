/** Files as editors, Windows and spreadsheets save them must give the same users, or an error that names the cause. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp } from "../../support/command.ts";
import { FOLDERS, readFiles, SAMPLES } from "./read.ts";

afterAll(cleanUp);

const sample = (path: string) => readFileSync(join(SAMPLES, path), "utf8");
const quoted = (cell: string) => `"${cell.replaceAll('"', '""')}"`;
const withDelimiter = (delimiter: string) => (text: string) =>
  parse(text)
    .map((cells) => cells.map((cell) => (/["\t;|]/.test(cell) ? quoted(cell) : cell)).join(delimiter))
    .join("\n");

const ANY_FILE = {
  "a byte-order mark and CR LF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "CR alone, and none at the end": (text) => text.trimEnd().replaceAll("\n", "\r"),
  "empty rows": (text) => `\n${text.replaceAll("\n", "\n\n")}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  gzip: (text) => gzipSync(text),
};
const CSV_FILE = {
  semicolons: withDelimiter(";"),
  tabs: withDelimiter("\t"),
  "Excel's line for the separator": (text) => `sep=;\n${withDelimiter(";")(text)}`,
  "every cell quoted": (text) =>
    parse(text)
      .map((cells) => cells.map(quoted).join())
      .join("\n"),
  "a title": (text) => `"Our users, December,,,\n,,,\n${text}`,
  "rows of empty cells": (text) => text.replace("\n", "\n,,,\n"),
  "TRUE and FALSE": (text) => text.replace(/,(true|false)\b/g, (cell) => cell.toUpperCase()),
  "headers in another case": (text) => text.replace(/^(?!f1,).*/, (line) => line.toUpperCase().replaceAll("_", " ")),
};

describe.for(FOLDERS)("the sample in %s gives the same users with", ([folder, source]) => {
  const names = readdirSync(join(SAMPLES, folder));
  const saved = async (save) => {
    const files = Object.fromEntries(names.map((name) => [name, save(sample(`${folder}/${name}`))]));
    const { users, rejected } = await readFiles(files, source);
    return { users, rejected };
  };
  test.for(Object.entries({ ...ANY_FILE, ...(names[0].endsWith(".csv") && CSV_FILE) }))("%s", async ([, save]) => {
    expect(await saved(save)).toEqual({ users: (await saved(String)).users, rejected: [] });
  });
});

test("JSON gives the same rows as lines, as a list, and as wrangler prints it", async () => {
  const rows = [{ email: "ann@example.com", email_verified: 1, name: null }, { email: "bob@example.com" }];
  const forms = [rows, { users: rows }, [{ results: rows, success: true, meta: { rows_read: 2 } }]];
  const texts = forms.flatMap((form) => [JSON.stringify(form), JSON.stringify(form, null, 2)]);
  for (const users of [...texts, rows.map((row) => JSON.stringify(row)).join("\n")]) {
    expect((await readFiles({ users }, "csv")).users).toEqual([
      { email: "ann@example.com", emailVerified: true },
      { email: "bob@example.com", emailVerified: false },
    ]);
  }
});

const CSV = sample("csv/users.csv");
const [HEADER, ...ROWS] = CSV.trim().split("\n");

test.for([
  ["an old code page", Buffer.from(CSV, "latin1"), "users:2 is not UTF-8"],
  ["a workbook", Buffer.from("PK\u0003\u0004...."), "save it as CSV"],
  ["an encrypted file", "-----BEGIN PGP MESSAGE-----\n", "Decrypt it"],
  ["an empty file", "\n", "is empty"],
  ["a header alone", HEADER, "No users were found"],
  ["half a gzip file", gzipSync(CSV).subarray(0, 99), "damaged or cut short"],
  ["half a CSV file", CSV.slice(0, CSV.indexOf("Jr.")), "a quote that is not closed"],
  ["half a JSON file", '[{"email": "ann@example.com"},\n{"email"', "cut short: its JSON stops at line 2"],
  ["a stray comma in JSON", '[{"email": "ann@example.com"},\n]', "users:2 is not valid JSON"],
  ["a comment before JSON", '// users\n[{"email": "ann@example.com"}]', "a comment or other text before its JSON"],
  ["a column twice", "email,Email\na@example.com,b@example.com", "two columns named email"],
  ["no column of email addresses", "mail\nann@example.com", "lacks the columns that --from csv needs"],
  [
    "a header that was sorted with the rows",
    [ROWS[0], HEADER, ROWS[1]].join("\n"),
    "users:1 is a row above the header",
  ],
  ["a quote that swallows a row", 'email,name\na@example.com,"A\nb@example.com,"B" C\n', "users:2 opens a quote"],
])("%s is rejected with the cause", async ([, users, cause]) => {
  await expect(readFiles({ users }, "csv")).rejects.toThrow(cause);
});

test("Firebase's CSV has no header, and none of its rows is mistaken for a title", async () => {
  const text = sample("firebase-csv/users.csv");
  const twoLines = await readFiles({ users: text.replace("Müller,", "Müller,\n") }, "firebase");
  expect(twoLines.users.map(({ externalId }) => externalId)).toEqual(["f1", "f2", "f3"]);
  expect((await readFiles({ users: `f0,cut@example.com,true\n${text}` }, "firebase")).rejected).toEqual([
    "users:1: it has 3 cells, and a whole row has 27",
  ]);
});

test("a banned user whose cells are shifted in Firebase's CSV is not imported without the ban", async () => {
  const users = sample("firebase-csv/users.csv").replace("false,,,", 'false,,,"Bob "B", Jr."');
  expect((await readFiles({ users }, "firebase")).rejected).toEqual([expect.stringMatching(/^users:2: .* shifted/)]);
});
