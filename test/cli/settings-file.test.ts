import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readEnvFile } from "../../src/cli/shared/env-file.ts";
import { templatePath } from "../../src/cli/shared/package.ts";
import { readProject } from "../../src/cli/shared/project.ts";
import { parseSettings } from "../../src/worker/entry/settings.ts";
import { cleanUp, makeFolder } from "../support/command.ts";

afterAll(cleanUp);

const SECRET = "s".repeat(32);
const DEV_VARS = `PUBLIC_URL=http://localhost:8787
MAIL_TRANSPORT=inbox
SECRET=${SECRET}
PASSWORD_SALT=salt
APP_NAME=Bücher
`;
const CONFIG = readFileSync(templatePath, "utf8").replace(
  /^\[vars\]/m,
  '$&\nPUBLIC_URL = "http://localhost:8787"\nMAIL_TRANSPORT = "inbox"\nPASSWORD_SALT = "salt"\nAPP_NAME = "Bücher"',
);
const EXPECTED = { publicUrl: "http://localhost:8787", appName: "Bücher", password: { current: { salt: "salt" } } };

function save(name, contents) {
  const path = join(makeFolder(), name);
  writeFileSync(path, contents);
  return path;
}

const fromDevVars = (contents) => readEnvFile(save(".dev.vars", contents));
const fromConfig = async (contents) => ({
  SECRET,
  ...(await readProject(save("wrangler.toml", contents))).config.vars,
});

test.each([
  ["a byte-order mark and Windows line ends", (text) => `\uFEFF${text.replace(/\r?\n/g, "\r\n")}`],
  ["stray spaces", (text) => text.replace(/^(\w+) ?= ?(.*)/gm, "  $1 =  $2 \t")],
  ["quotes inside the value", (text) => text.replace(/^([A-Z_]+) ?= ?"?(.*?)"?$/gm, `$1="' $2 '"`)],
  ["a trailing slash", (text) => text.replace(":8787", ":8787/")],
  ["comments after values", (text) => text.replace(/^\w+ ?=.*[^[\s]$/gm, "$& # mine")],
])("both settings files mean the same with %s", async (_, change) => {
  for (const variables of [fromDevVars(change(DEV_VARS)), await fromConfig(change(CONFIG))]) {
    expect(parseSettings(variables)).toMatchObject({ problems: [], settings: { ...EXPECTED, secrets: [SECRET] } });
  }
});

test.each([
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le"), "UTF-16"],
  ["a legacy code page", (text) => Buffer.from(text, "latin1"), "Save it as UTF-8"],
])("a file in %s is rejected with the cause", async (_, encode, cause) => {
  expect(() => fromDevVars(encode(DEV_VARS))).toThrow(cause);
  await expect(fromConfig(encode(CONFIG))).rejects.toThrow(cause);
});

test("a line that PowerShell's >> appended is rejected with the cause", () => {
  expect(() => fromDevVars(Buffer.concat([Buffer.from(DEV_VARS), Buffer.from("A=b\r\n", "utf16le")]))).toThrow(">>");
});

test("broken TOML is reported with its line", async () => {
  await expect(fromConfig(CONFIG.replace('"splitkey"', "splitkey"))).rejects.toThrow("wrangler.toml, line 1");
});

test("a # that would cut a value short is reported with its line, and works in quotes", () => {
  for (const line of ["A=#2f5bea", "A = #2f5bea", "A=secret#tail"]) {
    expect(() => fromDevVars(`B=1\r\n${line}`)).toThrow("line 2: # starts a comment. Put the value of A in quotes");
  }
  expect(fromDevVars("A=\"#2f5bea\"\nB = 'x#y'\nC= # unset\n#D=#1")).toEqual({ A: "#2f5bea", B: "x#y", C: "" });
});
