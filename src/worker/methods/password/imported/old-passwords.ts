import { DurableObject } from "cloudflare:workers";
import type { ImportedHash } from "../../../../protocol/imported-hash.ts";

declare module "../../../base/env.ts" {
  interface Env {
    /** Needed only while `IMPORTED_PASSWORDS` is on, which entry/open.ts checks. */
    OLD_PASSWORDS: DurableObjectNamespace<OldPasswords>;
  }
}

const MAX_WAIT_MS = 30_000;

/** When the last turn ends. It is the isolate's, since objects that share one also share its thread and its memory. */
let freeAt = 0;

/** Checks old hashes, which take more CPU time than a request has on the free plan. It stores nothing. */
export class OldPasswords extends DurableObject {
  /** Books the next turn, and returns the time until it begins, or null if too many are waiting. */
  book(turnMs: number): number | null {
    const now = Date.now();
    const waitMs = Math.max(freeAt - now, 0);
    if (waitMs > MAX_WAIT_MS) return null;
    freeAt = now + waitMs + turnMs;
    return waitMs;
  }

  /** The costly part never yields, so two hashes are not worked on at once, even if a turn is overrun. */
  async check(hash: ImportedHash | undefined, password: string): Promise<boolean> {
    const { matches } = await import("./hashes.ts");
    return hash !== undefined && matches(hash, password);
  }
}
