/** Finds the paths that the app's Worker serves, as far as its source shows them. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { readSource } from "./source.ts";

/**
 * Matches a path that is a router method's first argument (the second for `on`), or is compared with the request's
 * path.
 */
const PATH =
  /(?:\.(get|post|put|patch|delete|all|use|route|mount|basePath|startsWith)\(|\.on\([^/()]*,|pathname\s*===?|\bcase)\s*["'`](\/[^"'`]*)/g;
const PREFIXES = ["route", "mount", "basePath"];
/** Matches an OAuth metadata path, in a route or in a regular expression. */
const METADATA = /well-known\\?\/\S*\/auth\b/;

export interface RouteScan {
  forwards: boolean;
  forwardsMetadata: boolean;
  servesAuth: boolean;
  /** Rules for `run_worker_first`, or `undefined` if the Worker serves paths that its main file does not show. */
  rules: string[] | undefined;
}

export function scanRoutes(main: string): RouteScan {
  const { code } = readSource(main);
  const all = [code, ...readSiblingFiles(main)];
  // Skip these: a rule for all of /.well-known/ would stop the assets there from being served.
  const paths = findPaths(code).filter(({ path }) => !METADATA.test(path));
  const base = paths.find(({ method }) => method === "basePath");
  const importsRoutes = paths.length === 0 && /^import (?!type)/m.test(code) && !/\bHono\b/.test(code);
  const isHidden = !base && (paths.some(hidesPaths) || importsRoutes);
  return {
    forwards: all.some((each) => /\bforwardAuth\(|\bAUTH\.fetch\(/.test(each)),
    forwardsMetadata: all.some((each) => METADATA.test(each)),
    servesAuth: !base && all.flatMap(findPaths).some(({ path }) => /^\/auth(\/|$)/.test(path)),
    rules: isHidden ? undefined : (base ? [base] : paths).flatMap(rulesFor),
  };
}

interface FoundPath {
  method: string;
  path: string;
}

function findPaths(code: string): FoundPath[] {
  return [...code.matchAll(PATH)].map(([, method = "", path = ""]) => ({ method, path }));
}

/** Whether this mounts another router at the root, or has a parameter as its first segment. */
function hidesPaths({ method, path }: FoundPath): boolean {
  return (path === "/" && PREFIXES.includes(method)) || /^\/[:$]/.test(path);
}

function rulesFor({ method, path }: FoundPath): string[] {
  const [, first, more] = /^(\/[\w.-]+)(.?)/.exec(path) ?? [];
  if (!first) return [];
  if (more === "/") return [`${first}/*`];
  if (more || method === "startsWith") return [`${first}*`];
  return PREFIXES.includes(method) ? [first, `${first}/*`] : [first];
}

function readSiblingFiles(main: string): string[] {
  const files = existsSync(main) ? readdirSync(dirname(main), { withFileTypes: true }) : [];
  return files
    .filter((file) => file.isFile() && /(?<!\.test|\.spec|\.d)\.[cm]?[jt]sx?$/.test(file.name))
    .map(({ name }) => readSource(name, readFileSync(join(dirname(main), name), "utf8")).code);
}
