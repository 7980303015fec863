import { createWriteStream, existsSync, renameSync, rmSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { AdminUser } from "../../protocol/shapes.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import type { Cell } from "../shared/print.ts";
import { formatOf, headerLine, openPrivate, rowLine } from "../shared/table-file.ts";
import { connect, retryOnOutage } from "./api.ts";
import type { Options } from "./list.ts";

const COLUMNS: Record<string, (user: AdminUser) => Cell> = {
  // The id that the app's own tables use. A later import stores it as `externalId`.
  id: (user) => user.externalId ?? user.uid,
  email: (user) => user.email,
  email_verified: (user) => user.emailVerified,
  name: (user) => user.name,
  username: (user) => user.username,
  created_at: (user) => user.createdAt,
  suspended: (user) => user.suspended,
  uid: (user) => user.uid,
  locale: (user) => user.locale,
  timezone: (user) => user.timezone,
  last_login_at: (user) => user.lastLoginAt,
  roles: (user) => user.roles.join(" "),
};

/** Writes to standard output if `file` is empty. */
export async function exportUsers(file: string, options: Options): Promise<void> {
  if (options.limit ?? options.cursor)
    throw new UsageError("`users export` writes every user, and takes no --limit or --cursor.");
  const api = connect(options.url);
  const format = options.json ? "jsonl" : formatOf(file);
  let count = 0;

  async function* pages(): AsyncIterable<string> {
    let cursor: string | undefined;
    do {
      const page = await retryOnOutage(() => api.users({ cursor, limit: 100 }));
      const rows = page.users.map((user) => Object.entries(COLUMNS).map(([name, cell]) => [name, cell(user)]));
      const lines = rows.map((row) => rowLine(format, Object.fromEntries(row)));
      yield (cursor ? "" : headerLine(format, Object.keys(COLUMNS))) + lines.join("");
      count += rows.length;
      cursor = page.cursor ?? undefined;
    } while (cursor);
  }

  if (file && existsSync(file)) throw new CliError(`${file} already exists. Choose another file name.`);
  // An interrupted export looks like a complete one, so the file gets its final name only at the end.
  const partial = `${file}.partial`;
  const output = file ? createWriteStream(partial, { fd: openPrivate(partial) }) : process.stdout;
  try {
    await pipeline(pages(), output, { end: Boolean(file) });
    if (file) renameSync(partial, file);
  } catch (error) {
    if (file) rmSync(partial, { force: true });
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EPIPE") return;
    throw code ? new CliError(`Could not write ${file || "the export"} (${code}).`) : error;
  }
  console.error(`Users exported: ${count}.`);
}
