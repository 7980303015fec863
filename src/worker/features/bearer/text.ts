/** The text of a bearer token: a prefix, the id of its Durable Object and a secret. Only its digest is stored. */
import { randomKey } from "../../base/crypto/primitives.ts";

/** The prefix is part of the digest, so one kind never passes as another. It also lets secret scanners find a leak. */
const PREFIXES = { access: "ska", refresh: "skr", code: "skc", key: "skk" } as const;
export type BearerTextKind = keyof typeof PREFIXES;

export function bearerText(kind: BearerTextKind, tokenId: string, secret = randomKey()): string {
  return `${PREFIXES[kind]}_${tokenId}_${secret}`;
}

export interface BearerText {
  kind: BearerTextKind;
  tokenId: string;
  secret: string;
  text: string;
}

/** Parses a token. Returns `undefined` unless it has the format of one of these kinds. */
export function readBearer(input: string, kinds: readonly BearerTextKind[]): BearerText | undefined {
  const text = input.trim();
  const [, prefix, tokenId, secret] = /^(\w{3})_([0-9a-f]{64})_([\w-]{43,86})$/.exec(text) ?? [];
  const kind = kinds.find((each) => PREFIXES[each] === prefix);
  return kind && tokenId && secret ? { kind, tokenId, secret, text } : undefined;
}
