import { join } from "node:path";
import { joinUsers } from "../../../src/cli/import/join.ts";
import { listFiles } from "../../../src/cli/import/read/file.ts";
import { formatLocation, lookupKeys, type ParsedRow, readAllRows } from "../../../src/cli/import/read-rows.ts";
import type { SourceName } from "../../../src/cli/import/sources/index.ts";
import { createSpool } from "../../../src/cli/import/spool.ts";
import { makeFolder, writeFiles } from "../../support/command.ts";
import { VECTORS } from "../../worker/methods/password/imported/vectors.ts";

export const SAMPLES = join(import.meta.dirname, "samples");
/** Each sample's folder, with its --from source. */
export const FOLDERS = [
  ..."better-auth supabase clerk auth0 firebase keycloak django laravel devise csv"
    .split(" ")
    .map((name) => [name, name]),
  ["firebase-csv", "firebase"],
] as [string, SourceName][];

/** The site-wide secrets of the samples. */
export const ENV = {
  BETTER_AUTH_SECRET: "the-old-apps-secret",
  FIREBASE_SIGNER_KEY: "AevEMqc8B/J/B5hBSSpdWcSlhWfOvigYtDe0QDPUTGGPAFQx23Ru7lC5YSr12rPunkuHz7I2ctCf/Rj2ybnyJQ==",
  FIREBASE_SALT_SEPARATOR: "Bw==",
};
export const PEPPER = "short-test-pepper";

/** Runs the import up to the point of sending, and returns the users and all messages. */
export async function read(paths: string[], source: SourceName, { env = ENV, ...choices } = {}) {
  const said: string[] = [];
  const say = (line: string) => void said.push(line);
  const spool = createSpool<ParsedRow>(lookupKeys);
  try {
    await readAllRows(listFiles(paths, say), spool, { source, env, say, onRow() {} });
    const all = [...joinUsers(spool, choices)];
    const short = (text: string) => text.replace(/[^\s(]*[/\\](?=[\w.-]+:\d)/g, "");
    const named = (texts) =>
      all.flatMap((entry) => texts(entry).map((text) => short(`${formatLocation(entry.location)}: ${text}`)));
    return {
      users: JSON.parse(JSON.stringify(all.flatMap(({ user }) => user ?? []))),
      rejected: named(({ reason }) => (reason ? [reason] : [])),
      notes: named(({ notes }) => notes),
      said,
    };
  } finally {
    spool.close();
  }
}

export function readFiles(files: Record<string, string | Buffer>, source: SourceName, options = {}) {
  const folder = makeFolder();
  writeFiles(folder, files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  return read(paths, source, options);
}

/** A hash that the Worker's tests verify against its password. */
export function vector(name: string) {
  const found = VECTORS.find((each) => each.name === name);
  if (!found) throw new Error(`There is no vector named ${name}.`);
  return found.hash;
}
