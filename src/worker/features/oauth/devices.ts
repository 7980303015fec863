/** Devices that wait for their user (RFC 8628). */

import type { ApiError } from "../../../protocol/api-error.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { hmac, randomBytes, randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { commit, first, mustChange, type Statement, sql } from "../../base/store/database.ts";
import type { Asked } from "./asked.ts";
import type { Client } from "./clients/store.ts";
import { type GrantToken, loadGrantToken } from "./grants/find.ts";
import { oauthError } from "./rfc.ts";

export const DEVICE_SECONDS = 600;
export const INTERVAL_SECONDS = 5;
/** §6.1: no vowels, so no words, and no letter that looks like a digit. */
const LETTERS = "BCDFGHJKLMNPQRSTVWXZ";

export interface Device extends Asked {
  codeDigest: string;
  clientId: string;
}

export async function addDevice(
  service: Service,
  clientId: string,
  { scopes, resources }: Asked,
): Promise<{ deviceCode: string; userCode: string }> {
  const [deviceCode, userCode] = [randomKey(), newUserCode()];
  await commit(service.env.DB, [
    sql`INSERT INTO oauth_devices (code_digest, user_code_digest, client_id, scope, resources, expires_at)
      VALUES (${await sha256(deviceCode)}, ${await userCodeDigest(service, userCode)}, ${clientId}, ${scopes.join(" ")},
        ${resources.join(" ")}, ${Date.now() + DEVICE_SECONDS * 1000})`,
  ]);
  return { deviceCode, userCode };
}

function newUserCode(): string {
  // Bytes from 240 up would favour the first letters.
  const letters = [...randomBytes(64)].filter((byte) => byte < 240).map((byte) => LETTERS[byte % LETTERS.length]);
  return `${letters.slice(0, 4).join("")}-${letters.slice(4, 8).join("")}`;
}

/** Keyed, since the code is short. Case, dashes and spaces do not count (§6.1). */
function userCodeDigest({ keyring }: Service, typed: string): Promise<string> {
  const letters = typed.normalize("NFKC").toUpperCase();
  return hmac(keyring[0].grant, `user code ${letters.replace(/[^A-Z\d]/g, "")}`);
}

const waiting = (): Statement => sql`answer IS NULL AND expires_at > ${Date.now()}`;

export async function findDevice(service: Service, userCode: string): Promise<Device | undefined> {
  const query = sql<Record<"codeDigest" | "clientId" | "scope" | "resources", string>>`SELECT code_digest AS codeDigest,
    client_id AS clientId, scope, resources FROM oauth_devices
    WHERE user_code_digest = ${await userCodeDigest(service, userCode)} AND ${waiting()}`;
  const row = await first(service.env.DB, query);
  return row && { ...row, scopes: splitOnSpaces(row.scope), resources: splitOnSpaces(row.resources) };
}

/** `answer` is "denied", or the id of its grant. Of two answers, the second aborts its batch. */
export function answerDevice({ codeDigest }: Device, answer: string): Statement[] {
  return mustChange(
    "device_unanswered",
    sql`UPDATE oauth_devices SET answer = ${answer} WHERE code_digest = ${codeDigest} AND ${waiting()}`,
  );
}

/** §3.5. Once it is allowed, the device code is its grant's code. */
export async function pollDevice(service: Service, client: Client, text: string): Promise<GrantToken | undefined> {
  const own = sql`code_digest = ${await sha256(text)} AND client_id = ${client.id}`;
  const query = sql<{ answer: string | null; polledAt: number; expiresAt: number }>`SELECT answer,
    polled_at AS polledAt, expires_at AS expiresAt FROM oauth_devices WHERE ${own}`;
  const row = await first(service.env.DB, query);
  if (!row) return undefined;
  if (row.answer === "denied") throw oauthError("access_denied", "The user has denied it.");
  if (row.answer) return loadGrantToken(service, { kind: "code", tokenId: row.answer, secret: text, text });
  if (row.expiresAt <= Date.now()) throw oauthError("expired_token", "Nobody answered in time. Start again.");
  // A second less, for a poll that was sent on time and travelled faster than the last.
  if (Date.now() - row.polledAt < (INTERVAL_SECONDS - 1) * 1000) throw slowDown();
  await commit(service.env.DB, [sql`UPDATE oauth_devices SET polled_at = ${Date.now()} WHERE ${own}`]);
  throw oauthError("authorization_pending", "The user has not answered yet.");
}

export function slowDown(): ApiError {
  return oauthError("slow_down", "Ask less often.");
}
