/** Reads and appends to the project's line-based files: .dev.vars, the secrets file and .gitignore. */
import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { parse } from "dotenv";
import { CliError } from "./errors.ts";

/** The secrets that the CLI generates. */
export const GENERATED_SECRETS = ["SECRET", "PASSWORD_SALT", "ADMIN_TOKEN", "SERVICE_TOKEN"];
export const LOSS_WARNING = "If SECRET or PASSWORD_SALT is lost or changed, everyone must reset their password.";

/** Matches an unquoted value that contains `#`, such as a colour. dotenv would cut it off at the `#`. */
const UNQUOTED_HASH = /^\s*(?:export\s+)?(\w+)\s*=\s*(?:#\S|(?![\s"'`])[^#]*[^\s#]#)/;

export function randomSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** A file's text without its byte-order mark, or `""` if there is no such file. */
export function readText(path: string): string {
  if (!existsSync(path)) return "";
  const bytes = readFileSync(path);
  const text = new TextDecoder().decode(bytes);
  if (text.includes("\0")) {
    throw new CliError(`${path} is at least partly UTF-16, which PowerShell's > and >> write. Save it as UTF-8.`);
  }
  if (text.includes("\uFFFD")) throw new CliError(`${path} is not saved as UTF-8. Save it as UTF-8.`);
  return text;
}

/** Reads `NAME=value` lines with the parser that wrangler uses for .dev.vars, so that the two agree. */
export function readEnvFile(path: string): Record<string, string> {
  const text = readText(path);
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const name = UNQUOTED_HASH.exec(line)?.[1];
    if (name) throw new CliError(`${path}, line ${index + 1}: # starts a comment. Put the value of ${name} in quotes.`);
  }
  return parse(text);
}

/** Appends to the file. A new file is readable only by its owner. */
export function appendEnvFile(path: string, comments: string[], values: Record<string, string>): void {
  const lines = [...comments.map((line) => `# ${line}`), ...Object.entries(values).map(envLine)];
  appendFileSync(path, `${existsSync(path) ? "\n" : ""}${lines.join("\n")}\n`, { mode: 0o600 });
}

/** The format has no escapes, so this uses the first kind of quotes with which the value parses back unchanged. */
export function envLine([name, value]: [string, string]): string {
  const quotes = /^[\w.,+/=:-]*$/.test(value) ? [""] : ["'", "`", '"'];
  const line = quotes.map((quote) => `${name}=${quote}${value}${quote}`).find((each) => parse(each)[name] === value);
  if (line === undefined)
    throw new CliError(`The value of ${name} has a mix of quotes that cannot be written to a settings file.`);
  return line;
}

/** Adds the missing lines to a .gitignore, and prints them. */
export function addIgnores(path: string, lines: string[]): void {
  const text = readText(path);
  const present = text.split("\n").map((line) => line.trim());
  const missing = lines.filter((line) => !present.includes(line));
  if (missing.length === 0) return;
  appendFileSync(path, `${/[^\n]$/.test(text) ? "\n" : ""}${missing.join("\n")}\n`);
  console.log(`Added to ${path}: ${missing.join(" ")}`);
}
