import { isApiError } from "../../../protocol/api-error.ts";
import { sameDigest } from "../../base/crypto/primitives.ts";
import { logFailure } from "../../base/log.ts";
import { SelfDeleting } from "../../base/self-deleting.ts";
import { commit } from "../../base/store/database.ts";
import { extendTokenRow } from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { updateUser } from "../../base/store/users.ts";
import type { Access, BearerData, LongLivedData, OneTimeData, SessionData, TokenData } from "./kinds.ts";
import { isBearer, isLongLived, isSession } from "./kinds.ts";
import type {
  CachedUser,
  CachedUserPart,
  CacheEntry,
  CacheLifetime,
  SelectedData,
  UserCache,
  UserRead,
} from "./user-cache.ts";
import { createUserCache, isCurrentEntry, readUser } from "./user-cache.ts";

/** `copy` is the stored cache of the user. */
export type Stored<Data> = Data & { keyDigest: string; expiresAt: number; copy?: CacheEntry };

interface Found extends SelectedData {
  status: "found";
  user: UserRecord;
}

export type SessionState =
  | { status: "notfound" | "expired" | "revoked" }
  /** `uid` is included at most once a minute, so that a flood of wrong keys does not become a flood of events. */
  | { status: "wrong_key"; uid?: string }
  | (Found & { token: SessionData & { expiresAt: number } });

type BearerSummary = Pick<BearerData, "kind" | "handle" | "userToken" | "twoFactors">;

export type BearerState =
  { status: "notfound" | "expired" | "revoked" } | (Found & { token: BearerSummary; access?: Access });

const RECORD_USE_MS = 5 * 60_000;
const REPORT_WRONG_KEY_MS = 60_000;
const RETRY_ROW_MS = 30_000;

/**
 * One token: a session, a bearer token, an emailed link or a challenge. Callers pass the key's digest, so the key
 * itself never leaves the Worker.
 *
 * For a few minutes after a deploy, the Worker and its objects can run different releases. So the names, arguments and
 * results of the public methods must stay compatible in both directions.
 */
export class AuthToken extends SelfDeleting<Stored<TokenData>, { DB: D1Database }> {
  readonly #parts: CachedUserPart[];
  readonly #cache: UserCache;
  #wrongKeyReportedAt = 0;
  #rowWriteStartedAt = 0;

  constructor(ctx: DurableObjectState, env: { DB: D1Database }, parts: CachedUserPart[]) {
    super(ctx, env);
    this.#parts = parts;
    const stored = this.record?.copy;
    this.#cache = createUserCache(isCurrentEntry(stored, parts) ? stored : undefined, (copy) => {
      if (copy || this.record?.copy) this.#update({ copy });
    });
  }

  create(record: Stored<TokenData>): Promise<void> {
    return this.save(record);
  }

  /** A one-time token's data, if the key and the kind are right and it has not expired. */
  peek(keyDigest: string, kinds: readonly OneTimeData["kind"][]): OneTimeData | undefined {
    const record = this.unexpired();
    if (!record || isLongLived(record) || !kinds.includes(record.kind)) return undefined;
    return sameDigest(record.keyDigest, keyDigest) ? record : undefined;
  }

  /** Like `peek`, but deletes the token in the same step. A wrong key or kind deletes nothing. */
  async spend(keyDigest: string, kind: OneTimeData["kind"]): Promise<OneTimeData | undefined> {
    const data = this.peek(keyDigest, [kind]);
    if (data) await this.destroy();
    return data;
  }

  /**
   * Returns a `SessionState` as JSON, which core/sessions/check.ts evaluates. `keyDigest` is null if the Worker has
   * other proof. This is the hot path, and RPC passes a string faster than an object.
   */
  async check(keyDigest: string | null, memoryMs: number, storedMs = 0, selector?: string): Promise<string> {
    return JSON.stringify(await this.#checkSession(keyDigest, { memoryMs, storedMs }, selector));
  }

  /** The same for a bearer token, as a `BearerState`. A session never passes here, and a bearer token never passes `check`. */
  async checkBearer(digest: string | null, memoryMs: number, storedMs: number, selector?: string): Promise<string> {
    return JSON.stringify(await this.#checkBearer(digest, { memoryMs, storedMs }, selector));
  }

  /** Reads a bearer token whose secrets can be replaced. This does not check whether the token has been revoked. */
  grant(): BearerData | undefined {
    const record = this.unexpired();
    if (!isBearer(record) || record.version === undefined) return undefined;
    const { copy: _, ...data } = record;
    return data;
  }

  /** Compare-and-swap for such a token: stores `changes` only if nobody has changed it since it was read at `version`. */
  exchange(version: number, changes: Partial<BearerData>): boolean {
    if (this.grant()?.version !== version) return false;
    this.#update({ ...changes, version: version + 1 });
    return true;
  }

  /** Clears the cached user. `true` tells the caller that this object respects change markers; format 1 returns nothing. */
  dropLease(): true {
    this.#cache.clear();
    return true;
  }

  recordFactors(twoFactors: boolean): void {
    this.#update({ twoFactors });
  }

  /** These times are more recent than those in D1. The result is null if the token has expired or is gone. */
  lastUse(): { lastUsedAt: number; expiresAt: number } | null {
    const record = this.unexpired();
    return isLongLived(record) ? { lastUsedAt: record.usedAt, expiresAt: record.expiresAt } : null;
  }

  async #checkSession(keyDigest: string | null, lifetime: CacheLifetime, selector?: string): Promise<SessionState> {
    this.#cache.countCheck();
    const record = this.record;
    if (!isSession(record)) return { status: "notfound" };
    if (keyDigest !== null && !sameDigest(record.keyDigest, keyDigest)) return this.#reportWrongKey(record);
    if (!this.unexpired()) return { status: "expired" };
    const { user, usedAt } = await this.#loadUserAndRecordUse(record, lifetime);
    if (!user) return { status: "revoked" };
    const { keyDigest: _, copy: __, ...token } = record;
    if (usedAt) Object.assign(token, { usedAt, expiresAt: Math.min(usedAt + token.idleMs, token.endsAt) });
    return { ...this.#found(user, selector), token };
  }

  async #checkBearer(digest: string | null, lifetime: CacheLifetime, selector?: string): Promise<BearerState> {
    this.#cache.countCheck();
    const record = this.record;
    if (!isBearer(record)) return { status: "notfound" };
    const access = digest === null ? undefined : record.accesses.find((each) => sameDigest(each.digest, digest));
    if (digest !== null && !access) return { status: "notfound" };
    if (!this.unexpired() || (access && access.until <= Date.now())) return { status: "expired" };
    const { user } = await this.#loadUserAndRecordUse(record, lifetime);
    if (!user) return { status: "revoked" };
    return { ...this.#found(user, selector), token: scalarMembers(record), access };
  }

  /** The user without the features' parts, plus whatever `selector` picks out of them. */
  #found(cached: CachedUser, selector: string | undefined): Found {
    const user = { ...cached };
    const found: Found = { status: "found", user };
    for (const part of this.#parts) {
      if (selector) Object.assign(found, part.select(cached[part.name], selector));
      user[part.name] = undefined;
    }
    return found;
  }

  #reportWrongKey({ uid }: SessionData): SessionState {
    if (Date.now() - this.#wrongKeyReportedAt < REPORT_WRONG_KEY_MS) return { status: "wrong_key" };
    this.#wrongKeyReportedAt = Date.now();
    return { status: "wrong_key", uid };
  }

  /** A token whose row is no longer live deletes itself here. */
  async #loadUserAndRecordUse(
    record: LongLivedData,
    lifetime: CacheLifetime,
  ): Promise<{ user?: CachedUser; usedAt?: number }> {
    const user = await this.#cache.get(lifetime, () => this.#readUser(record));
    if (!user) await this.destroy();
    const isValid = user?.userToken === record.userToken && !user.suspended;
    return { user, usedAt: isValid ? this.#recordUse(lifetime) : undefined };
  }

  async #readUser({ uid, indexedUntil, endsAt }: LongLivedData): Promise<UserRead> {
    const read = await readUser(this.env.DB, uid, `${this.ctx.id}`, this.#parts);
    // The code of format 1 changes the row's expiry, even to an earlier time, without updating `indexedUntil`.
    const isOutOfSync = indexedUntil && read.indexedUntil && read.indexedUntil !== Math.min(indexedUntil, endsAt);
    if (isOutOfSync) this.#update({ indexedUntil: read.indexedUntil });
    return read;
  }

  /** Extends the token, at most every few minutes, and returns its `usedAt`. The check does not wait for D1. */
  #recordUse({ storedMs }: CacheLifetime): number | undefined {
    const record = this.record;
    if (!isLongLived(record)) return undefined;
    const now = Date.now();
    const indexedUntil = record.indexedUntil ?? record.expiresAt;
    const usedAt = now - record.usedAt >= Math.min(RECORD_USE_MS, record.idleMs / 10) ? now : record.usedAt;
    if (usedAt !== record.usedAt) this.#update({ usedAt, indexedUntil });
    if (usedAt + record.idleMs > indexedUntil && now - this.#rowWriteStartedAt >= RETRY_ROW_MS) {
      this.#rowWriteStartedAt = now;
      this.ctx.waitUntil(this.#extendRow(record, usedAt, usedAt + record.idleMs + storedMs));
    }
    return usedAt;
  }

  async #extendRow({ uid, endsAt }: LongLivedData, usedAt: number, indexedUntil: number): Promise<void> {
    try {
      await commit(this.env.DB, [
        ...extendTokenRow(uid, `${this.ctx.id}`, usedAt, Math.min(indexedUntil, endsAt)),
        ...updateUser(uid, { lastUsedAt: usedAt }),
      ]);
      this.#update({ indexedUntil });
      this.#rowWriteStartedAt = 0;
    } catch (error) {
      if (!isApiError(error, "conflict")) logFailure("A token's row was not extended; its next use tries again", error);
    }
  }

  /** Does nothing if the token has been deleted. A token never outlives its row, since revocation finds it by that row. */
  #update(changes: Partial<Omit<Stored<BearerData>, "kind">>): void {
    if (!isLongLived(this.record)) return;
    const next = { ...this.record, ...changes };
    const expiresAt = Math.min(next.usedAt + next.idleMs, next.indexedUntil ?? next.expiresAt, next.endsAt);
    this.replace({ ...next, expiresAt });
  }
}

/** A feature's own members are included. Lists and objects are not: they hold the secrets' digests and the cached user. */
function scalarMembers(record: Stored<BearerData>): BearerSummary {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => typeof value !== "object")) as BearerSummary;
}
