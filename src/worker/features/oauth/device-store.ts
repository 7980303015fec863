/** Stores device authorization requests while they wait for the user. Section numbers refer to RFC 8628. */

import type { ApiError } from "../../../protocol/api-error.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { hmac, randomBytes, randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { commit, first, mustChange, type Statement, sql } from "../../base/store/database.ts";
import type { Client } from "./clients/store.ts";
import { oauthError } from "./endpoint.ts";
import { loadPresentedToken, type PresentedToken } from "./grants/find.ts";
import type { RequestedAccess } from "./requested-access.ts";

export const DEVICE_SECONDS = 600;
export const INTERVAL_SECONDS = 5;
/** §6.1: without vowels a code cannot spell a word, and O and I cannot be mistaken for digits. */
const USER_CODE_LETTERS = "BCDFGHJKLMNPQRSTVWXZ";

export interface DeviceRequest extends RequestedAccess {
  codeDigest: string;
  clientId: string;
}

export async function createDeviceRequest(
  service: Service,
  clientId: string,
  { scopes, resources }: RequestedAccess,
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
  // 240 is the largest multiple of 20 in a byte. Larger values would make the first letters more likely.
  const letters = [...randomBytes(64)]
    .filter((byte) => byte < 240)
    .map((byte) => USER_CODE_LETTERS[byte % USER_CODE_LETTERS.length]);
  return `${letters.slice(0, 4).join("")}-${letters.slice(4, 8).join("")}`;
}

/** An HMAC, because the code is short enough to find from a plain hash. Case, dashes and spaces are ignored (§6.1). */
function userCodeDigest({ keyring }: Service, input: string): Promise<string> {
  const letters = input.normalize("NFKC").toUpperCase();
  return hmac(keyring[0].grant, `user code ${letters.replace(/[^A-Z\d]/g, "")}`);
}

const isPending = (): Statement => sql`answer IS NULL AND expires_at > ${Date.now()}`;

export async function findDeviceRequest(service: Service, userCode: string): Promise<DeviceRequest | undefined> {
  const query = sql<Record<"codeDigest" | "clientId" | "scope" | "resources", string>>`SELECT code_digest AS codeDigest,
    client_id AS clientId, scope, resources FROM oauth_devices
    WHERE user_code_digest = ${await userCodeDigest(service, userCode)} AND ${isPending()}`;
  const row = await first(service.env.DB, query);
  return row && { ...row, scopes: splitOnSpaces(row.scope), resources: splitOnSpaces(row.resources) };
}

/** `decision` is "denied", or the id of the new grant. If two decisions race, the second aborts its batch. */
export function recordDeviceDecision({ codeDigest }: DeviceRequest, decision: string): Statement[] {
  return mustChange(
    "device_unanswered",
    sql`UPDATE oauth_devices SET answer = ${decision} WHERE code_digest = ${codeDigest} AND ${isPending()}`,
  );
}

/** Handles a poll (§3.5). After approval, the device code serves as the grant's authorization code. */
export async function pollDevice(service: Service, client: Client, text: string): Promise<PresentedToken | undefined> {
  const isThisDevice = sql`code_digest = ${await sha256(text)} AND client_id = ${client.id}`;
  const query = sql<{ answer: string | null; polledAt: number; expiresAt: number }>`SELECT answer,
    polled_at AS polledAt, expires_at AS expiresAt FROM oauth_devices WHERE ${isThisDevice}`;
  const row = await first(service.env.DB, query);
  if (!row) return undefined;
  if (row.answer === "denied") throw oauthError("access_denied", "The user denied the request.");
  if (row.answer) return loadPresentedToken(service, { kind: "code", tokenId: row.answer, secret: text, text });
  if (row.expiresAt <= Date.now()) throw oauthError("expired_token", "The device code has expired. Start again.");
  // Allow one second of tolerance: a poll that was sent on time may travel faster than the previous one.
  if (Date.now() - row.polledAt < (INTERVAL_SECONDS - 1) * 1000) throw slowDownError();
  await commit(service.env.DB, [sql`UPDATE oauth_devices SET polled_at = ${Date.now()} WHERE ${isThisDevice}`]);
  throw oauthError("authorization_pending", "The user has not approved or denied the request yet.");
}

export function slowDownError(): ApiError {
  return oauthError("slow_down", "Poll less often.");
}
