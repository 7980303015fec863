/**
 * Finds Splitkey's and the app's configuration. wrangler's own search would prefer the app's file, or one that Vite has
 * built.
 */
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** In wrangler's order of preference. */
const CONFIG_NAMES = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

/** Splitkey's folder inside an app. In the same folder, the two Workers would share .dev.vars and its secrets. */
export const AUTH_FOLDER = "auth";

/** Looks in `from` and its auth/ folder, and then in each parent folder up to the project's root. */
export function findSplitkeyConfig(from = "."): string | undefined {
  const folder = resolve(from);
  const found = findSplitkeyConfigIn(folder) ?? findSplitkeyConfigIn(join(folder, AUTH_FOLDER));
  const isProjectRoot = [...CONFIG_NAMES, "package.json", ".git"].some((name) => existsSync(join(folder, name)));
  if (found || isProjectRoot || dirname(folder) === folder) return found;
  return findSplitkeyConfig(dirname(folder));
}

export function findSplitkeyConfigIn(folder: string): string | undefined {
  return listConfigs(folder).find(describesSplitkey);
}

export function findAppConfigIn(folder: string): string | undefined {
  return listConfigs(folder).find((path) => !describesSplitkey(path));
}

/** The app's folder, if this Splitkey is in an auth/ folder. */
export function findAppFolder(splitkeyConfig: string): string | undefined {
  const folder = dirname(resolve(splitkeyConfig));
  return basename(folder) === AUTH_FOLDER ? dirname(folder) : undefined;
}

function listConfigs(folder: string): string[] {
  return CONFIG_NAMES.map((name) => join(folder, name)).filter((path) => existsSync(path));
}

/** Searches the raw text, so that a file with a typo or a wrong encoding is still found and its error is reported. */
function describesSplitkey(path: string): boolean {
  const text = readFileSync(path, "latin1").replaceAll("\0", "");
  return text.includes("AUTH_TOKENS") && /class_name["']?\s*[=:]\s*["']AuthToken["']/.test(text);
}
