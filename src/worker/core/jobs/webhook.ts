import { decodeBase64, encodeBase64 } from "hono/utils/encode";
import { hmacBytes, importHmacKey } from "../../base/crypto/primitives.ts";
import type { Env } from "../../base/env.ts";
import type { Service } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { upsertMergedEvent } from "../../base/store/events.ts";
import type { WebhookJob } from "./job.ts";
import { TRIES } from "./retry-delays.ts";

/** Two tries in a row can fail on a deploy of the receiver. */
const NOTED_TRY = 3;

/** Posts in the Standard Webhooks format. The id is the same on every try, for the receiver to drop repeats by. */
export async function sendWebhook({ env, settings: { webhook } }: Service, { id, body }: WebhookJob): Promise<void> {
  if (!webhook) return;
  const payload = JSON.stringify(body);
  const timestamp = `${Math.floor(Date.now() / 1000)}`;
  const signature = await hmacBytes(await importHmacKey(decodeBase64(webhook.secret)), `${id}.${timestamp}.${payload}`);
  // A variable may have the binding's name.
  const receiver = typeof env.WEBHOOK?.fetch === "function" ? env.WEBHOOK : globalThis;
  const response = await receiver.fetch(webhook.url, {
    method: "POST",
    headers: {
      "Content-Type": "application/json",
      "User-Agent": "splitkey",
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": `v1,${encodeBase64(signature.buffer)}`,
    },
    body: payload,
    redirect: "manual",
    signal: AbortSignal.timeout(15_000),
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`WEBHOOK_URL answered ${response.status}`);
}

/** Like failures share a row. An error's own text could hold the URL, and that a secret. */
export async function noteWebhookFailure(
  env: Env,
  { body }: WebhookJob,
  attempts: number,
  error: unknown,
): Promise<void> {
  if (attempts !== NOTED_TRY && attempts !== TRIES) return;
  const answer = /WEBHOOK_URL answered (\d+)$/.exec(String(error))?.[1] ?? "unreachable";
  const event = { reason: attempts === TRIES ? "given_up" : "delayed", detail: `${body.type} ${answer}` };
  await commit(env.DB, [upsertMergedEvent({ type: "webhook_failed", ...event }, event.detail)]);
}
