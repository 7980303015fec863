/**
 * Verifies the signature of an ID token with `jose`.
 *
 * The signature check of oauth4webapi is not used. It rejects a token without `kid` if several keys fit, it does not
 * look for a rotated key until its cached keys are a minute old, and it does not say which key signed the token,
 * which Microsoft's tenant check needs.
 */

import { compactVerify, createLocalJWKSet, decodeProtectedHeader } from "jose";
import { createCache } from "./cache.ts";
import { providerRefused } from "./errors.ts";
import { asObject, isJsonObject, type JsonObject, parseJson } from "./json.ts";
import type { Provider, ProviderContext } from "./provider.ts";
import { fetchJson } from "./request.ts";

/** Public-key algorithms only. With `HS256`, anyone who knows the client secret or the public key could sign. */
const ALGORITHMS = "RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA Ed25519".split(" ");

const cachedKeys = createCache<JsonObject[]>(600_000);

export interface SignedToken {
  header: JsonObject;
  claims: JsonObject;
  /** The provider's public key (a JWK) that verified the signature. */
  key: JsonObject;
}

/** Decodes a token that was signed with one of the provider's published keys. The caller must check its claims. */
export async function verifySignature(context: ProviderContext, keysUrl: string, token: string): Promise<SignedToken> {
  const { provider, deadline } = context;
  const header = readHeader(provider, token);
  const loadKeys = (outdated?: JsonObject[]) =>
    cachedKeys(keysUrl, deadline, () => fetchKeys(context, keysUrl), outdated);
  const keys = await loadKeys();
  let signed = await verifyWithAnyKey(token, header, keys);
  const isKnownKeyId = header.kid !== undefined && keys.some((key) => key.kid === header.kid);
  if (!signed && !isKnownKeyId) {
    // The provider may have rotated its keys (OpenID Connect Core §10.1.1).
    signed = await verifyWithAnyKey(token, header, await loadKeys(keys));
  }
  if (!signed) throw providerRefused(provider, "the ID token's signature matches none of the provider's keys");
  return signed;
}

function readHeader(provider: Provider, token: string): JsonObject {
  let header: JsonObject;
  try {
    header = decodeProtectedHeader(token);
  } catch {
    throw providerRefused(provider, "the ID token is not a JWT");
  }
  if (ALGORITHMS.some((algorithm) => algorithm === header.alg)) return header;
  const cause = `the ID token's alg is ${JSON.stringify(header.alg)}; have the provider sign with RS256`;
  throw providerRefused(provider, cause);
}

async function fetchKeys(context: ProviderContext, url: string): Promise<JsonObject[]> {
  const { keys } = asObject(await fetchJson(context, url));
  if (!Array.isArray(keys)) throw providerRefused(context.provider, `${url} holds no key set`);
  return keys.filter(isJsonObject);
}

/** Tries one key at a time, so that a token without `kid` finds its key, and a malformed key does not block others. */
async function verifyWithAnyKey(
  token: string,
  header: JsonObject,
  keys: JsonObject[],
): Promise<SignedToken | undefined> {
  for (const key of keys) {
    if (header.kid !== undefined && header.kid !== key.kid) continue;
    const keySet = createLocalJWKSet({ keys: [key] });
    const verified = await compactVerify(token, keySet, { algorithms: ALGORITHMS }).catch(() => undefined);
    if (verified) return { header, claims: asObject(parseJson(new TextDecoder().decode(verified.payload))), key };
  }
  return undefined;
}
