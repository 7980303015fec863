/** What a sign-in's token remembers of its user, so that a check need not read D1. core/users/publish.ts ends it. */
import type { CachedUser, Reading } from "../../base/store/token-index.ts";

/** Raise it when `CopiedUser` changes: a stored copy of another shape is then read again. */
export const CACHE_VERSION = 3;
/** A token that is too busy to be told of a change finds out by itself. */
export const MAX_CHECKS_PER_READ = 1000;

export interface Copy {
  shape: number;
  user: CachedUser;
  /** From before the read began. */
  readAt: number;
  /** The setting of that time. A later, higher one must not revive what was revoked meanwhile. */
  copyMs: number;
}

/** How long a read is good: `leaseMs` in memory, and `copyMs` in storage. They come with each check. */
export interface Terms {
  leaseMs: number;
  copyMs: number;
}

export interface CopyKeeper {
  /** Also one with a wrong key, which keeps the token just as busy. */
  countCheck(): void;
  /** `undefined` if the sign-in has no live row. */
  userOn(terms: Terms, read: () => Promise<Reading>): Promise<CachedUser | undefined>;
  /** Forgets the copy, and the read that is under way. */
  drop(): void;
}

export function keepCopy(stored: Copy | undefined, store: (copy: Copy | undefined) => void): CopyKeeper {
  let copy = stored?.shape === CACHE_VERSION ? stored : undefined;
  let checks = 0;
  let running: { readAt: number; result: Promise<Reading> } | undefined;

  function readAnew({ copyMs }: Terms, read: () => Promise<Reading>): Promise<Reading> {
    const own = { readAt: Date.now(), result: read() };
    running = own;
    function finish(reading?: Reading): void {
      if (running !== own) return;
      running = undefined;
      if (!reading) return;
      const { user, isMarked } = reading;
      copy = user && !isMarked ? { shape: CACHE_VERSION, user, readAt: own.readAt, copyMs } : undefined;
      checks = 1;
      store(copyMs > 0 ? copy : undefined);
    }
    own.result.then(finish, () => finish());
    return own.result;
  }

  return {
    countCheck: () => void checks++,
    async userOn(terms, read) {
      const goodMs = Math.max(terms.leaseMs, Math.min(terms.copyMs, copy?.copyMs ?? 0));
      if (copy && isWithin(copy.readAt, goodMs) && checks <= MAX_CHECKS_PER_READ) return copy.user;
      if (!running || !isWithin(running.readAt, terms.leaseMs)) return (await readAnew(terms, read)).user;
      const shared = await running.result;
      if (!shared.isMarked) return shared.user;
      // The marked change may have answered before this check came, so only a read that began since then will do.
      return (await (running?.result ?? readAnew(terms, read))).user;
    },
    drop() {
      copy = undefined;
      running = undefined;
      store(undefined);
    },
  };
}

function isWithin(since: number, ms: number): boolean {
  const age = Date.now() - since;
  return age >= 0 && age < ms;
}
