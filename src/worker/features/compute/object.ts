import { DurableObject } from "cloudflare:workers";
import { exportJWK, generateKeyPair } from "jose";
import type { ImportedHash } from "../../../protocol/imported-hash.ts";

declare module "../../base/env.ts" {
  interface Env {
    /** A wrangler.toml of format 1 lacks this binding. It is required only while `IMPORTED_PASSWORDS` is on. */
    OLD_PASSWORDS: DurableObjectNamespace<Compute>;
  }
}

const MAX_WAIT_MS = 30_000;

/** When the last booked time slot ends. It is per isolate, since objects in one isolate share its thread and its memory. */
let freeAt = 0;

/**
 * Runs work that needs more CPU time than a request has: the free plan gives a request 10 ms, and an object 30 seconds.
 * It stores nothing. It is exported as `OldPasswords`, its released name.
 */
export class Compute extends DurableObject {
  /** Books the next time slot. Returns the time until it begins, or null if too many callers are waiting. */
  book(slotMs: number): number | null {
    const now = Date.now();
    const waitMs = Math.max(freeAt - now, 0);
    if (waitMs > MAX_WAIT_MS) return null;
    freeAt = now + waitMs + slotMs;
    return waitMs;
  }

  /** Checks an imported password hash. Hashing never yields, so two hashes never run at once, even if a slot is overrun. */
  async check(hash: ImportedHash | undefined, password: string): Promise<boolean> {
    const { matches } = await import("../../methods/password/imported/hashes.ts");
    return hash !== undefined && matches(hash, password);
  }

  newRsaKey(): Promise<string> {
    return newRsaKey();
  }
}

/** A private RS256 key, as the JSON of its JWK. It takes about 80 ms of CPU, so call it only inside an object. */
export async function newRsaKey(): Promise<string> {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });
  return JSON.stringify(await exportJWK(privateKey));
}
