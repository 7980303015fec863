/** What the app's Worker serves, as far as its text shows. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { readSource } from "./source.ts";

/** A path as the first argument of a router's method (in `on`, the second), or compared with a request's. */
const PATH =
  /(?:\.(get|post|put|patch|delete|all|use|route|mount|basePath|startsWith)\(|\.on\([^/()]*,|pathname\s*===?|\bcase)\s*["'`](\/[^"'`]*)/g;
const PREFIXES = ["route", "mount", "basePath"];
/** A path of OAuth's metadata, as a route or in a regular expression. */
const METADATA = /well-known\\?\/\S*\/auth\b/;

export interface Survey {
  forwards: boolean;
  forwardsMetadata: boolean;
  servesAuth: boolean;
  /** Rules for `run_worker_first`, or `undefined` if it serves paths that its main file does not show. */
  rules: string[] | undefined;
}

export function survey(main: string): Survey {
  const { code } = readSource(main);
  const all = [code, ...neighbours(main)];
  // A rule for all of /.well-known/ would take the files there from the assets.
  const paths = pathsIn(code).filter(({ path }) => !METADATA.test(path));
  const base = paths.find(({ method }) => method === "basePath");
  const isHidden = base
    ? false
    : paths.some(hides) || (paths.length === 0 && /^import (?!type)/m.test(code) && !/\bHono\b/.test(code));
  return {
    forwards: all.some((each) => /\bforwardAuth\(|\bAUTH\.fetch\(/.test(each)),
    forwardsMetadata: all.some((each) => METADATA.test(each)),
    servesAuth: !base && all.flatMap(pathsIn).some(({ path }) => /^\/auth(\/|$)/.test(path)),
    rules: isHidden ? undefined : (base ? [base] : paths).flatMap(rulesFor),
  };
}

interface Seen {
  method: string;
  path: string;
}

function pathsIn(code: string): Seen[] {
  return [...code.matchAll(PATH)].map(([, method = "", path = ""]) => ({ method, path }));
}

/** Another router at the root, or a parameter as the first part. */
function hides({ method, path }: Seen): boolean {
  return (path === "/" && PREFIXES.includes(method)) || /^\/[:$]/.test(path);
}

function rulesFor({ method, path }: Seen): string[] {
  const [, first, more] = /^(\/[\w.-]+)(.?)/.exec(path) ?? [];
  if (!first) return [];
  if (more === "/") return [`${first}/*`];
  if (more || method === "startsWith") return [`${first}*`];
  return PREFIXES.includes(method) ? [first, `${first}/*`] : [first];
}

function neighbours(main: string): string[] {
  const files = existsSync(main) ? readdirSync(dirname(main), { withFileTypes: true }) : [];
  return files
    .filter((file) => file.isFile() && /(?<!\.test|\.spec|\.d)\.[cm]?[jt]sx?$/.test(file.name))
    .map(({ name }) => readSource(name, readFileSync(join(dirname(main), name), "utf8")).code);
}
