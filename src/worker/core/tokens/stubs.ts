import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { LINK_PAGES } from "../../../protocol/names.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import { logFailure } from "../../base/log.ts";
import { hasErrorFlag, retryTransient } from "../../base/retry.ts";
import type { AuthToken } from "./auth-token.ts";
import type { DataOf, OneTimeData, TokenData, TokenRef } from "./kinds.ts";

declare module "../../base/env.ts" {
  interface Env {
    AUTH_TOKENS: AuthTokens;
  }
}

type AuthTokens = DurableObjectNamespace<AuthToken>;

/** The object with this id, or `undefined` if the id is malformed or was not made by this namespace. */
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
 * For a method that is safe to repeat, which one that spends or counts is not. Each try gets a new stub,
 * since one that has failed stays broken. The result is `undefined` where `stubFor` gives no object.
 */
export function callObject<Class extends Rpc.DurableObjectBranded, Result>(
  namespace: DurableObjectNamespace<Class>,
  id: string,
  ask: (stub: DurableObjectStub<Class>) => PromiseLike<Result>,
): Promise<Result | undefined> {
  function askStub(): PromiseLike<Result> | undefined {
    const stub = stubFor(namespace, id);
    return stub && ask(stub);
  }
  return retryTransient<Result | undefined>(askStub, (error) => hasErrorFlag(error, "retryable"));
}

/** A token with a `name` replaces the last one of that name. */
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

/** What a one-time token holds, without spending it. Refuses with `invalid_link`. */
export function peekToken<Kind extends OneTimeData["kind"]>(
  tokens: AuthTokens,
  ref: TokenRef,
  kinds: readonly Kind[],
): Promise<DataOf<Kind>> {
  return open(ref, kinds, (keyDigest) =>
    callObject<AuthToken, unknown>(tokens, ref.id, (stub) => stub.peek(keyDigest, kinds)),
  );
}

/** Of many calls at once, one returns and the others refuse with `invalid_link`. */
export function spendToken<Kind extends OneTimeData["kind"]>(
  tokens: AuthTokens,
  ref: TokenRef,
  kind: Kind,
): Promise<DataOf<Kind>> {
  return open(ref, [kind], async (keyDigest) => stubFor(tokens, ref.id)?.spend(keyDigest, kind));
}

async function open<Data>(
  { key }: TokenRef,
  kinds: readonly string[],
  ask: (keyDigest: string) => PromiseLike<unknown>,
): Promise<Data> {
  const keyDigest = await sha256(key);
  const isLink = LINK_PAGES.some((kind) => kinds.includes(kind));
  const data = await orUnavailable(() => ask(keyDigest));
  if (!data) throw new ApiError("invalid_link", isLink ? {} : { reason: "challengeOver" });
  return data as Data;
}

export async function destroyToken(tokens: AuthTokens, id: string): Promise<void> {
  await callObject(tokens, id, (stub) => stub.destroy());
}

/** An object that hangs must not hold up a revocation. */
const PATIENCE_MS = 5000;

/** Asks about all at once, and gives each answer in its place. One that failed or came too late is `undefined`. */
export async function callAllWithTimeout<Item, Answer>(
  items: Item[],
  ask: (item: Item) => Promise<Answer>,
): Promise<({ value: Answer } | undefined)[]> {
  if (items.length === 0) return [];
  const late = Promise.withResolvers<undefined>();
  const timer = setTimeout(() => late.resolve(undefined), PATIENCE_MS);
  const failures: unknown[] = [];
  const answers = items.map((item) =>
    ask(item).then(
      (value) => ({ value }),
      (error: unknown) => void failures.push(error),
    ),
  );
  const settled = await Promise.all(answers.map((answer) => Promise.race([answer, late.promise])));
  clearTimeout(timer);
  if (failures.length > 0) logFailure("A token could not be reached", failures[0]);
  return settled;
}
