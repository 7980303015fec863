import { rmSync } from "node:fs";
import { join } from "node:path";
import { tryLock } from "./lock.js";

/** wrangler and Cloudflare's Vite plugin read the first variable. Their older versions read one of the others. */
const VARIABLES = ["CLOUDFLARE_DEV_REGISTRY_PATH", "WRANGLER_REGISTRY_PATH", "MINIFLARE_REGISTRY_PATH"] as const;

/**
 * Workers in development find each other by name, in a registry that the whole machine shares. An app could then reach
 * another project's Splitkey. So this process and its children get a private registry, unless the environment sets one.
 */
export function usePrivateRegistry(folder: string): string {
  const path = process.env[VARIABLES[0]] || lockRegistry(join(folder, ".wrangler/registry"));
  for (const name of VARIABLES) process.env[name] = path;
  return path;
}

/** Two instances of one project do not share a registry either. */
function lockRegistry(basePath: string, instance = 1): string {
  const path = instance === 1 ? basePath : `${basePath}-${instance}`;
  if (!tryLock(`${path}.lock`)) return lockRegistry(basePath, instance + 1);
  // An instance that was killed leaves its entries behind.
  rmSync(path, { recursive: true, force: true });
  return path;
}

export function howToJoin(path: string, others: string[]): string {
  return `Your app also binds to ${others.join(", ")}. In another terminal, start such a Worker with ${VARIABLES[0]}=${path}`;
}
