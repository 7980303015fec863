/**
 * A long-lived token caches its user, so that most checks do not read D1. The cache is kept in memory and, unless
 * `USER_COPY_SECONDS` is 0, in the object's storage. core/users/commit.ts explains how a change invalidates it.
 */

import type { AccessRequirement } from "../../../protocol/roles.ts";
import { hasMarker } from "../../base/store/change-markers.ts";
import type { Statement } from "../../base/store/database.ts";
import { first, sql } from "../../base/store/database.ts";
import { liveRowExpiry } from "../../base/store/token-index.ts";
import type { UserRecord, UserRow } from "../../base/store/users.ts";
import { fromRow, USER_COLUMNS } from "../../base/store/users.ts";

/** Raise this when the shape of `UserRecord` or of a feature's part changes. Older cached users are then read again. */
export const CACHE_VERSION = 3;
/** A token that is flooded with checks may not get an invalidation through, so it reads D1 again after this many. */
export const MAX_CHECKS_PER_READ = 1000;

/** What features pick out of their cached data for one check. Each adds its members from its own folder. */
// biome-ignore lint/suspicious/noEmptyInterface: features extend it.
export interface SelectedData {}

/** Data that a feature keeps in the cached user. It stays in the object: a check returns only what it selects. */
export interface CachedUserPart<Data = unknown> {
  /** The member of the cached user that holds the data. */
  name: string;
  /** An SQL expression that gives the data as JSON. It is read in the same query as the user. */
  load(uid: string): Statement;
  /**
   * In the Worker: the text that tells the object which part of the data this check needs. A check carries only one
   * selector, that of the first feature to give one, and every part receives it.
   */
  selectorFor(requirement: AccessRequirement): string | undefined;
  /** In the object: that part of the data. */
  select(data: Data, selector: string): SelectedData;
}

export type CachedUser = UserRecord & { [partName: string]: unknown };

/** The member names are part of the stored format. */
export interface CacheEntry {
  shape: number;
  user: CachedUser;
  /** The time just before the read began. */
  readAt: number;
  /** The stored cache's lifetime at the time of the read. Raising the setting later must not revive an expired entry. */
  copyMs: number;
}

/** How long a read may be reused. The Worker sends both with each check. */
export interface CacheLifetime {
  memoryMs: number;
  storedMs: number;
}

export interface UserRead {
  /** Missing if the token's row is revoked, expired or gone. */
  user?: CachedUser;
  /** When the token's row expires. */
  indexedUntil?: number;
  /** The user has a change marker, so this read must not be cached. */
  isChanging?: boolean;
}

/** Reads the user, the token's row, the change marker and every feature's part in one query, so that they are consistent. */
export async function readUser(
  db: D1Database,
  uid: string,
  tokenId: string,
  parts: CachedUserPart[],
): Promise<UserRead> {
  type Row = UserRow & { isChanging: 0 | 1; indexedUntil: number | null; partsJson: string };
  const partsJson = parts.reduce(
    (json, part) => sql`json_set(${json}, ${`$.${part.name}`}, json(${part.load(uid)}))`,
    sql`'{}'`,
  );
  const query = sql<Row>`SELECT ${hasMarker(uid)} AS isChanging, (${liveRowExpiry(uid, tokenId)}) AS indexedUntil,
    ${partsJson} AS partsJson, ${USER_COLUMNS} FROM users WHERE uid = ${uid}`;
  const row = await first(db, query);
  if (!row?.indexedUntil) return {};
  const { isChanging, indexedUntil, partsJson: json, ...user } = row;
  return { user: { ...fromRow<UserRecord>(user), ...JSON.parse(json) }, indexedUntil, isChanging: isChanging === 1 };
}

/** Whether a stored entry has the shape that this release reads. */
export function isCurrentEntry(entry: CacheEntry | undefined, parts: CachedUserPart[]): entry is CacheEntry {
  return entry?.shape === CACHE_VERSION && parts.every(({ name }) => name in entry.user);
}

export interface UserCache {
  /** Call this for every check, including one with a wrong key, which keeps the object just as busy. */
  countCheck(): void;
  /** The cached user, or else the result of `read`. It is `undefined` if the token has no live row. */
  get(lifetime: CacheLifetime, read: () => Promise<UserRead>): Promise<CachedUser | undefined>;
  /** Forgets the cached user, and makes sure that a read in progress is not cached either. */
  clear(): void;
}

export function createUserCache(
  stored: CacheEntry | undefined,
  store: (entry: CacheEntry | undefined) => void,
): UserCache {
  let entry = stored;
  let checks = 0;
  let inProgress: { readAt: number; result: Promise<UserRead> } | undefined;

  function isUsable(cached: CacheEntry, { memoryMs, storedMs }: CacheLifetime): boolean {
    const lifetimeMs = Math.max(memoryMs, Math.min(storedMs, cached.copyMs));
    return isWithin(cached.readAt, lifetimeMs) && checks <= MAX_CHECKS_PER_READ;
  }

  function startRead({ storedMs }: CacheLifetime, read: () => Promise<UserRead>): Promise<UserRead> {
    const thisRead = { readAt: Date.now(), result: read() };
    inProgress = thisRead;
    function finish(result?: UserRead): void {
      // The cache was cleared, or a newer read began, while this read was in progress.
      if (inProgress !== thisRead) return;
      inProgress = undefined;
      if (!result) return;
      const { user, isChanging } = result;
      entry =
        user && !isChanging ? { shape: CACHE_VERSION, user, readAt: thisRead.readAt, copyMs: storedMs } : undefined;
      checks = 1;
      store(storedMs > 0 ? entry : undefined);
    }
    thisRead.result.then(finish, () => finish());
    return thisRead.result;
  }

  return {
    countCheck: () => void checks++,
    async get(lifetime, read) {
      if (entry && isUsable(entry, lifetime)) return entry.user;
      if (!inProgress || !isWithin(inProgress.readAt, lifetime.memoryMs)) return (await startRead(lifetime, read)).user;
      // Concurrent checks share one read. That is safe because any change since the read began has either called
      // `clear`, which discards `inProgress`, or has a marker that the read sees.
      const shared = await inProgress.result;
      if (!shared.isChanging) return shared.user;
      // That read saw a change in progress, which may have finished before this check arrived. So use a later read.
      return (await (inProgress?.result ?? startRead(lifetime, read))).user;
    },
    clear() {
      entry = undefined;
      inProgress = undefined;
      store(undefined);
    },
  };
}

function isWithin(since: number, ms: number): boolean {
  const age = Date.now() - since;
  return age >= 0 && age < ms;
}
