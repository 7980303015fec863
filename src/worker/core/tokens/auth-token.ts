import { isApiError } from "../../../protocol/api-error.ts";
import { sameDigest } from "../../base/crypto/compare.ts";
import { newRsaKey } from "../../base/crypto/rsa.ts";
import { logFailure } from "../../base/log.ts";
import { SelfDeleting } from "../../base/self-deleting.ts";
import { commit, mustChange } from "../../base/store/database.ts";
import type { OrgMembership } from "../../base/store/memberships.ts";
import { type CachedUser, extendTokenRow, type Reading, readSignedInUser } from "../../base/store/token-index.ts";
import { type UserRecord, updateUser } from "../../base/store/users.ts";
import {
  type Access,
  type BearerData,
  type GrantData,
  isLasting,
  type LongLivedData,
  type OneTimeData,
  type SessionData,
  type TokenData,
} from "./kinds.ts";
import { type Copy, keepCopy, type Terms } from "./user-cache.ts";

export type Stored<Data> = Data & { keyDigest: string; expiresAt: number; copy?: Copy };

/** `held` is their membership of the organisation that was asked about. The others stay in the token. */
interface Found {
  status: "found";
  user: UserRecord;
  held?: OrgMembership;
}

export type SigninState =
  | { status: "notfound" | "expired" | "revoked" }
  /** `uid` is given once a minute at most, so that a flood of wrong keys is not a flood of events. */
  | { status: "wrong_key"; uid?: string }
  | (Found & { token: SessionData & { expiresAt: number } });

export type BearerState =
  | { status: "notfound" | "expired" | "revoked" }
  | (Found & {
      token: Pick<BearerData, "kind" | "handle" | "userToken" | "twoFactors"> & { clientId?: string; orgId?: string };
      access?: Access;
    });

/** What an exchange at the token endpoint changes. */
export type Exchange = Pick<GrantData, "accesses" | "refresh" | "endsAt">;

const RECORD_USE_MS = 5 * 60_000;
const REPORT_MISMATCH_MS = 60_000;
const RETRY_ROW_MS = 30_000;

/** One sign-in, grant, API key, link or challenge. Callers pass the key's digest: the key never leaves the Worker. */
export class AuthToken extends SelfDeleting<Stored<TokenData>, { DB: D1Database }> {
  readonly #copy = keepCopy(this.record?.copy, (copy) => {
    if (copy || this.record?.copy) this.#amend({ copy });
  });
  #mismatchReportedAt = 0;
  #rowTriedAt = 0;

  create(record: Stored<TokenData>): Promise<void> {
    return this.save(record);
  }

  /** What a one-time token holds, if key, kind and expiry are all right. */
  peek(keyDigest: string, kinds: readonly OneTimeData["kind"][]): OneTimeData | undefined {
    const record = this.unexpired();
    if (!record || isLasting(record) || !kinds.includes(record.kind)) return undefined;
    return sameDigest(record.keyDigest, keyDigest) ? record : undefined;
  }

  /** Compares and spends in one step. A wrong key or kind spends nothing. */
  async spend(keyDigest: string, kind: OneTimeData["kind"]): Promise<OneTimeData | undefined> {
    const data = this.peek(keyDigest, [kind]);
    if (data) await this.destroy();
    return data;
  }

  /**
   * A `SigninState` in JSON, for the caller to judge. `keyDigest` is null if the caller has other proof.
   * This is the hot path, and text crosses RPC faster than an object, which comes with a disposer.
   */
  async check(keyDigest: string | null, leaseMs: number, copyMs = 0, org?: string): Promise<string> {
    return JSON.stringify(await this.#check(keyDigest, { leaseMs, copyMs }, org));
  }

  /** The same for a grant or an API key, as a `BearerState`. A sign-in never answers here, nor do they above. */
  async checkBearer(digest: string | null, leaseMs: number, copyMs: number, org?: string): Promise<string> {
    return JSON.stringify(await this.#checkBearer(digest, { leaseMs, copyMs }, org));
  }

  /** For the Worker to compare a code or a refresh token with. It says nothing of whether the grant still stands. */
  grant(): GrantData | undefined {
    const record = this.unexpired();
    if (record?.kind !== "grant") return undefined;
    const { copy: _, ...grant } = record;
    return grant;
  }

  /** Of many exchanges that were decided on one version of a grant, one is stored. */
  exchange(version: number, changes: Exchange): boolean {
    if (this.grant()?.version !== version) return false;
    this.#amend({ ...changes, version: version + 1 });
    return true;
  }

  /** Drops lease and copy. The answer tells this code from the released one, which gives none and ignores marks. */
  dropLease(): true {
    this.#copy.drop();
    return true;
  }

  recordFactors(twoFactors: boolean): void {
    this.#amend({ twoFactors });
  }

  /** What D1 learns only about once for each copy. Null if the sign-in is over. */
  lastUse(): { lastUsedAt: number; expiresAt: number } | null {
    const record = this.unexpired();
    return isLasting(record) ? { lastUsedAt: record.usedAt, expiresAt: record.expiresAt } : null;
  }

  /** It stores nothing. A request on the free plan has 10 ms of CPU, and an object has 30 seconds. */
  newRsaKey(): Promise<string> {
    return newRsaKey();
  }

  async #check(keyDigest: string | null, terms: Terms, org?: string): Promise<SigninState> {
    this.#copy.countCheck();
    const record = this.record;
    if (record?.kind !== "signin") return { status: "notfound" };
    if (keyDigest !== null && !sameDigest(record.keyDigest, keyDigest)) return this.#mismatch(record);
    if (!this.unexpired()) return { status: "expired" };
    const { user, usedAt } = await this.#userOf(record, terms);
    if (!user) return { status: "revoked" };
    const { keyDigest: _, copy: __, ...token } = record;
    if (usedAt) Object.assign(token, { usedAt, expiresAt: Math.min(usedAt + token.idleMs, token.endsAt) });
    return { ...found(user, org), token };
  }

  async #checkBearer(digest: string | null, terms: Terms, org?: string): Promise<BearerState> {
    this.#copy.countCheck();
    const record = this.record;
    if (record?.kind !== "grant" && record?.kind !== "key") return { status: "notfound" };
    const access = digest === null ? undefined : record.accesses.find((each) => sameDigest(each.digest, digest));
    if (digest !== null && !access) return { status: "notfound" };
    if (!this.unexpired() || (access && access.until <= Date.now())) return { status: "expired" };
    const { user } = await this.#userOf(record, terms);
    if (!user) return { status: "revoked" };
    const { kind, handle, userToken, twoFactors } = record;
    const own = kind === "grant" ? { clientId: record.clientId } : { orgId: record.orgId };
    return { ...found(user, org), token: { kind, handle, userToken, twoFactors, ...own }, access };
  }

  /** Counts as use. A token whose row has gone deletes itself. */
  async #userOf(record: LongLivedData, terms: Terms): Promise<{ user?: CachedUser; usedAt?: number }> {
    const user = await this.#copy.userOn(terms, () => this.#read(record));
    if (!user) await this.destroy();
    return { user, usedAt: user?.userToken === record.userToken && !user.suspended ? this.#use(terms) : undefined };
  }

  async #read({ uid, indexedUntil, endsAt }: LongLivedData): Promise<Reading> {
    const reading = await readSignedInUser(this.env.DB, uid, `${this.ctx.id}`);
    // The released code moves the row's end, also backwards, and leaves `indexedUntil` as it was.
    const isAstray = indexedUntil && reading.indexedUntil && reading.indexedUntil !== Math.min(indexedUntil, endsAt);
    if (isAstray) this.#amend({ indexedUntil: reading.indexedUntil });
    return reading;
  }

  #mismatch({ uid }: SessionData): SigninState {
    if (Date.now() - this.#mismatchReportedAt < REPORT_MISMATCH_MS) return { status: "wrong_key" };
    this.#mismatchReportedAt = Date.now();
    return { status: "wrong_key", uid };
  }

  /** Extends the sign-in, and gives the time of use that it now has. The check does not wait for D1. */
  #use({ copyMs }: Terms): number | undefined {
    const record = this.record;
    if (!isLasting(record)) return undefined;
    const now = Date.now();
    const indexedUntil = record.indexedUntil ?? record.expiresAt;
    const usedAt = now - record.usedAt >= Math.min(RECORD_USE_MS, record.idleMs / 10) ? now : record.usedAt;
    if (usedAt !== record.usedAt) this.#amend({ usedAt, indexedUntil });
    if (usedAt + record.idleMs > indexedUntil && now - this.#rowTriedAt >= RETRY_ROW_MS) {
      this.#rowTriedAt = now;
      this.ctx.waitUntil(this.#extendRow(record, usedAt, usedAt + record.idleMs + copyMs));
    }
    return usedAt;
  }

  async #extendRow({ uid, endsAt }: LongLivedData, usedAt: number, indexedUntil: number): Promise<void> {
    try {
      await commit(this.env.DB, [
        ...mustChange(extendTokenRow(uid, `${this.ctx.id}`, usedAt, Math.min(indexedUntil, endsAt))),
        ...updateUser(uid, { lastUsedAt: usedAt }),
      ]);
      this.#amend({ indexedUntil });
      this.#rowTriedAt = 0;
    } catch (error) {
      if (!isApiError(error, "conflict")) logFailure("A sign-in's row was not extended; later use tries again", error);
    }
  }

  /** A token that was deleted meanwhile stays so. Revocation finds tokens by their rows, so none may outlive its row. */
  #amend(
    changes: Partial<Exchange & Pick<Stored<GrantData>, "copy" | "usedAt" | "indexedUntil" | "twoFactors" | "version">>,
  ): void {
    if (!isLasting(this.record)) return;
    const next = { ...this.record, ...changes };
    const expiresAt = Math.min(next.usedAt + next.idleMs, next.indexedUntil ?? next.expiresAt, next.endsAt);
    this.replace({ ...next, expiresAt });
  }
}

/** `org` is an id or a slug, and no slug has the form of an id. */
function found({ memberships, ...user }: CachedUser, org: string | undefined): Found {
  return {
    status: "found",
    user,
    held: org ? memberships.find(({ id, slug }) => id === org || slug === org) : undefined,
  };
}
