/** The RS256 keys of ID tokens and of `/jwt`. The first is made when it is needed. */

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
export const OVERLAP_MS = 7 * DAY_MS;

interface Signer {
  id: string;
  key: CryptoKey | Uint8Array;
}

/** D1 says each time which key signs. This saves only opening it again. */
const opened = new WeakMap<Service["keyring"], Signer>();

export async function sign(service: Service, claims: JWTPayload, seconds: number): Promise<string> {
  const { id, key } = await currentSigner(service);
  const iat = Math.floor(Date.now() / 1000);
  return new SignJWT({ ...claims, iss: issuerUrl(service.settings.publicUrl), iat, exp: iat + seconds })
    .setProtectedHeader({ alg: ALGORITHM, typ: "JWT", kid: id })
    .sign(key);
}

export async function publicKeys(service: Service): Promise<JWK[]> {
  const query = sql<{ jwk: string }>`SELECT public_jwk AS jwk FROM signing_keys
    WHERE retired_at IS NULL OR retired_at > ${Date.now() - OVERLAP_MS} ORDER BY rowid DESC`;
  let rows = await all(service.env.DB, query);
  // A client may read the keys before anything is signed, and keep them.
  if (rows.length === 0) rows = await currentSigner(service).then(() => all(service.env.DB, query));
  return rows.map(({ jwk }) => JSON.parse(jwk) as JWK);
}

/** Retires the key `replaced`, or whichever signs, and stores a new one. Two at once cannot both commit. */
export async function rotation({ env, keyring }: Service, replaced?: string | null): Promise<Statement[]> {
  const text = await generatePrivateKey(env);
  const { kty, n, e } = JSON.parse(text) as JWK;
  const jwk = { kty, n, e };
  const kid = await calculateJwkThumbprint(jwk);
  const sealed = await seal(keyring, `signing key ${kid}`, text);
  return [
    sql`UPDATE signing_keys SET retired_at = ${Date.now()}, private_sealed = NULL
      WHERE retired_at IS NULL AND ${replaced === undefined ? sql`1` : sql`id = ${replaced}`}`,
    sql`INSERT INTO signing_keys (id, public_jwk, private_sealed, created_at)
      VALUES (${kid}, ${JSON.stringify({ ...jwk, kid, alg: ALGORITHM, use: "sig" })}, ${sealed}, ${Date.now()})`,
  ];
}

async function currentSigner(service: Service): Promise<Signer> {
  const { env, keyring } = service;
  const query = sql<{ id: string; sealed: string }>`SELECT id, private_sealed AS sealed FROM signing_keys
    WHERE retired_at IS NULL`;
  for (let tries = 0; tries < 3; tries++) {
    const [row, known] = [await first(env.DB, query), opened.get(keyring)];
    if (known && known.id === row?.id) return known;
    const key = row && (await unseal(keyring, `signing key ${row.id}`, row.sealed).catch(() => undefined));
    if (row && key && !key.outdated) {
      const signer = { id: row.id, key: await importJWK(JSON.parse(key.text) as JWK, ALGORITHM) };
      opened.set(keyring, signer);
      return signer;
    }
    // None yet, or it is sealed under an entry of SECRET that has been replaced, and so may have leaked with it.
    await commit(env.DB, await rotation(service, row?.id ?? null)).catch((error: unknown) => {
      if (!isApiError(error, "conflict")) throw error;
    });
  }
  throw new ApiError("unavailable", { cause: "The signing key kept changing" });
}

async function generatePrivateKey(env: Env): Promise<string> {
  try {
    return await env.OLD_PASSWORDS.getByName("signing keys").newRsaKey();
  } catch {
    // A wrangler.toml of format 1 lacks that binding, and an object that still runs format 2 lacks that method.
    const fallback = env.AUTH_TOKENS.get(env.AUTH_TOKENS.newUniqueId()) as unknown as Pick<Compute, "newRsaKey">;
    return orUnavailable(() => fallback.newRsaKey());
  }
}
