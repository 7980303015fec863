import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The folder of the Splitkey package. Resolving the package's own name works from both the source and the build. */
export const packageRoot = dirname(createRequire(import.meta.url).resolve("splitkey/package.json"));

/** The deployable configuration, which `init` copies. */
export const templatePath = join(packageRoot, "wrangler.toml");

export const version: string = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version;

/** Whether this Node has the minimum version that wrangler requires. */
export function nodeRunsWrangler(): boolean {
  return process.versions.node.localeCompare("22.19.0", "en", { numeric: true }) >= 0;
}
