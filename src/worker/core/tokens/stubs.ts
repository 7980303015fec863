/** How the Worker calls token objects. */

import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { LINK_PAGES } from "../../../protocol/names.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import { logFailure } from "../../base/log.ts";
import { hasErrorFlag, retryTransient } from "../../base/retry.ts";
import type { Service } from "../../base/service.ts";
import type { TokenRow } from "../../base/store/token-index.ts";
import type { AuthToken } from "./auth-token.ts";
import type { DataOf, OneTimeData, TokenData, TokenRef } from "./kinds.ts";

declare module "../../base/env.ts" {
  interface Env {
    AUTH_TOKENS: AuthTokens;
  }
}

type AuthTokens = DurableObjectNamespace<AuthToken>;

/** The object with this id, or `undefined` if the id is malformed or belongs to another namespace. */
export function stubFor<Class extends Rpc.DurableObjectBranded>(
  namespace: DurableObjectNamespace<Class>,
  id: string,
): DurableObjectStub<Class> | undefined {
  let objectId: DurableObjectId;
  try {
    objectId = namespace.idFromString(id);
  } catch {
    return undefined;
  }
  return namespace.get(objectId);
}

/**
 * Calls an object, and retries after a transient failure. Use it only for idempotent methods, not for one that consumes
 * or counts. The result is `undefined` if the id is invalid.
 */
export function callObject<Class extends Rpc.DurableObjectBranded, Result>(
  namespace: DurableObjectNamespace<Class>,
  id: string,
  call: (stub: DurableObjectStub<Class>) => PromiseLike<Result>,
): Promise<Result | undefined> {
  // A stub that has failed stays broken, so each attempt gets a new one.
  function attempt(): PromiseLike<Result> | undefined {
    const stub = stubFor(namespace, id);
    return stub && call(stub);
  }
  return retryTransient<Result | undefined>(attempt, (error) => hasErrorFlag(error, "retryable"));
}

/** A token with a `name` replaces any earlier token of that name. */
export async function createToken(
  tokens: AuthTokens,
  data: TokenData,
  expiresAt: number,
  { name, key = randomKey() }: { name?: string; key?: string } = {},
): Promise<TokenRef> {
  const id = name ? tokens.idFromName(name) : tokens.newUniqueId();
  const record = { ...data, keyDigest: await sha256(key), expiresAt };
  await orUnavailable(() => callObject(tokens, `${id}`, (stub) => stub.create(record)));
  return { id: id.toString(), key };
}

/** Reads a one-time token without consuming it. Throws `invalid_link`. */
export function peekToken<Kind extends OneTimeData["kind"]>(
  tokens: AuthTokens,
  ref: TokenRef,
  kinds: readonly Kind[],
): Promise<DataOf<Kind>> {
  return requireToken(ref, kinds, (keyDigest) =>
    callObject<AuthToken, unknown>(tokens, ref.id, (stub) => stub.peek(keyDigest, kinds)),
  );
}

/** Reads and deletes a one-time token. Of concurrent calls, one succeeds and the others throw `invalid_link`. */
export function consumeToken<Kind extends OneTimeData["kind"]>(
  tokens: AuthTokens,
  ref: TokenRef,
  kind: Kind,
): Promise<DataOf<Kind>> {
  return requireToken(ref, [kind], async (keyDigest) => stubFor(tokens, ref.id)?.spend(keyDigest, kind));
}

async function requireToken<Data>(
  { key }: TokenRef,
  kinds: readonly string[],
  read: (keyDigest: string) => PromiseLike<unknown>,
): Promise<Data> {
  const keyDigest = await sha256(key);
  const isLink = LINK_PAGES.some((kind) => kinds.includes(kind));
  const data = await orUnavailable(() => read(keyDigest));
  if (!data) throw new ApiError("invalid_link", isLink ? {} : { reason: "challengeOver" });
  return data as Data;
}

export async function destroyToken(tokens: AuthTokens, id: string): Promise<void> {
  await callObject(tokens, id, (stub) => stub.destroy());
}

/** An object that hangs must not block a revocation. */
const TIMEOUT_MS = 5000;

/** Runs `call` for all items in parallel, and returns the results in order. A failed or late call gives `undefined`. */
export async function callAllWithTimeout<Item, Result>(
  items: Item[],
  call: (item: Item) => Promise<Result>,
): Promise<({ value: Result } | undefined)[]> {
  if (items.length === 0) return [];
  const timeout = Promise.withResolvers<undefined>();
  const timer = setTimeout(() => timeout.resolve(undefined), TIMEOUT_MS);
  const failures: unknown[] = [];
  const calls = items.map((item) =>
    call(item).then(
      (value) => ({ value }),
      (error: unknown) => void failures.push(error),
    ),
  );
  const results = await Promise.all(calls.map((pending) => Promise.race([pending, timeout.promise])));
  clearTimeout(timer);
  if (failures.length > 0) logFailure("A token could not be reached", failures[0]);
  return results;
}

/**
 * Updates rows of the token index with the times that their tokens have, most recently used first, and drops those
 * that have expired. A row lags behind its token by up to the cache lifetime. An unreachable token's row is kept as it is.
 */
export async function withLatestUse<Row extends TokenRow>({ env }: Service, rows: Row[]): Promise<Row[]> {
  const results = await callAllWithTimeout(rows, async ({ tokenId }) => stubFor(env.AUTH_TOKENS, tokenId)?.lastUse());
  return rows
    .flatMap((row, index) => (results[index]?.value === null ? [] : [{ ...row, ...results[index]?.value }]))
    .sort((a, b) => b.lastUsedAt - a.lastUsedAt);
}
