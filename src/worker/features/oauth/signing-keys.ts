/** The RS256 keys that sign ID tokens and the tokens of `/jwt`. The first key is generated on first use. */

import { calculateJwkThumbprint, importJWK, type JWK, type JWTPayload, SignJWT } from "jose";
import { ApiError, isApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { issuerUrl } from "../../../protocol/oauth.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { seal, unseal } from "../../base/crypto/seal.ts";
import type { Env } from "../../base/env.ts";
import type { Service } from "../../base/service.ts";
import { all, commit, first, type Statement, sql } from "../../base/store/database.ts";
import type { Compute } from "../compute/object.ts";

const ALGORITHM = "RS256";
/** A retired key stays published for this long, so that what it signed can still be verified. */
export const RETIRED_KEY_MS = 7 * DAY_MS;

interface Signer {
  id: string;
  key: CryptoKey | Uint8Array;
}

/** The current key's id is read from D1 every time. This cache only avoids decrypting and importing the key again. */
const signerCache = new WeakMap<Service["keyring"], Signer>();

export async function signJwt(service: Service, claims: JWTPayload, seconds: number): Promise<string> {
  const { id, key } = await currentSigner(service);
  const iat = Math.floor(Date.now() / 1000);
  return new SignJWT({ ...claims, iss: issuerUrl(service.settings.publicUrl), iat, exp: iat + seconds })
    .setProtectedHeader({ alg: ALGORITHM, typ: "JWT", kid: id })
    .sign(key);
}

export async function publicKeys(service: Service): Promise<JWK[]> {
  const query = sql<{ jwk: string }>`SELECT public_jwk AS jwk FROM signing_keys
    WHERE retired_at IS NULL OR retired_at > ${Date.now() - RETIRED_KEY_MS} ORDER BY rowid DESC`;
  let rows = await all(service.env.DB, query);
  // A client may fetch and cache the key set before anything has been signed, so generate the first key now.
  if (rows.length === 0) rows = await currentSigner(service).then(() => all(service.env.DB, query));
  return rows.map(({ jwk }) => JSON.parse(jwk) as JWK);
}

/**
 * Statements that retire a key and store a new one. `replacedId` is the key to retire: null for none, or omitted for
 * whichever is current. If two requests replace the same key, only one can commit.
 */
export async function prepareKeyRotation({ env, keyring }: Service, replacedId?: string | null): Promise<Statement[]> {
  const text = await generatePrivateKey(env);
  const { kty, n, e } = JSON.parse(text) as JWK;
  const jwk = { kty, n, e };
  const kid = await calculateJwkThumbprint(jwk);
  const sealed = await seal(keyring, `signing key ${kid}`, text);
  return [
    sql`UPDATE signing_keys SET retired_at = ${Date.now()}, private_sealed = NULL
      WHERE retired_at IS NULL AND ${replacedId === undefined ? sql`1` : sql`id = ${replacedId}`}`,
    sql`INSERT INTO signing_keys (id, public_jwk, private_sealed, created_at)
      VALUES (${kid}, ${JSON.stringify({ ...jwk, kid, alg: ALGORITHM, use: "sig" })}, ${sealed}, ${Date.now()})`,
  ];
}

async function currentSigner(service: Service): Promise<Signer> {
  const { env, keyring } = service;
  const query = sql<{ id: string; sealed: string }>`SELECT id, private_sealed AS sealed FROM signing_keys
    WHERE retired_at IS NULL`;
  for (let attempt = 0; attempt < 3; attempt++) {
    const row = await first(env.DB, query);
    const cached = signerCache.get(keyring);
    if (cached && cached.id === row?.id) return cached;
    const key = row && (await unseal(keyring, `signing key ${row.id}`, row.sealed).catch(() => undefined));
    if (row && key && !key.outdated) {
      const signer = { id: row.id, key: await importJWK(JSON.parse(key.text) as JWK, ALGORITHM) };
      signerCache.set(keyring, signer);
      return signer;
    }
    // Either there is no key yet, or it was encrypted with an entry of SECRET that has been replaced. In that case the
    // key may have leaked together with that entry.
    await commit(env.DB, await prepareKeyRotation(service, row?.id ?? null)).catch((error: unknown) => {
      if (!isApiError(error, "conflict")) throw error;
    });
  }
  throw new ApiError("unavailable", { cause: "The signing key kept changing" });
}

/** Runs in a Durable Object, because generating an RSA key needs more CPU time than a request has on the free plan. */
async function generatePrivateKey(env: Env): Promise<string> {
  try {
    return await env.OLD_PASSWORDS.getByName("signing keys").newRsaKey();
  } catch {
    // A wrangler.toml of format 1 lacks that binding, and an object that still runs format 2 lacks that method.
    const fallback = env.AUTH_TOKENS.get(env.AUTH_TOKENS.newUniqueId()) as unknown as Pick<Compute, "newRsaKey">;
    return orUnavailable(() => fallback.newRsaKey());
  }
}
