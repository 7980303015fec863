import { decodeBase64, encodeBase64 } from "hono/utils/encode";
import { hmacBytes, importHmacKey } from "../../base/crypto/primitives.ts";
import type { Env } from "../../base/env.ts";
import type { Service } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { upsertMergedEvent } from "../../base/store/events.ts";
import type { WebhookJob } from "../../core/jobs/job.ts";
import { MAX_JOB_ATTEMPTS } from "../../core/jobs/retry-delays.ts";
import { defineFeature } from "../../feature.ts";

/** Two attempts in a row can fail just because the receiver is being deployed. */
const FIRST_LOGGED_ATTEMPT = 3;

/** Delivers webhooks. core/jobs/notifications.ts creates their jobs. */
export const webhooks = defineFeature({
  name: "webhooks",
  jobs: { webhook: sendWebhook },
  async onJobFailure(env, job, attempts, error) {
    if (job.what === "webhook") await recordFailure(env, job as WebhookJob, attempts, error);
    return undefined;
  },
});

/** Posts in the Standard Webhooks format. The id is the same on every attempt, so that the receiver can drop duplicates. */
async function sendWebhook({ env, settings: { webhook } }: Service, { id, body }: WebhookJob): Promise<void> {
  if (!webhook) return;
  const payload = JSON.stringify(body);
  const timestamp = `${Math.floor(Date.now() / 1000)}`;
  const signature = await hmacBytes(await importHmacKey(decodeBase64(webhook.secret)), `${id}.${timestamp}.${payload}`);
  // `WEBHOOK` is an optional service binding, but a plain variable could have the same name.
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

/** The event does not quote the error, whose text could include the URL, and so a secret. */
async function recordFailure(env: Env, { body }: WebhookJob, attempts: number, error: unknown): Promise<void> {
  if (attempts !== FIRST_LOGGED_ATTEMPT && attempts !== MAX_JOB_ATTEMPTS) return;
  const status = /WEBHOOK_URL answered (\d+)$/.exec(String(error))?.[1] ?? "unreachable";
  const event = { reason: attempts === MAX_JOB_ATTEMPTS ? "given_up" : "delayed", detail: `${body.type} ${status}` };
  await commit(env.DB, [upsertMergedEvent({ type: "webhook_failed", ...event }, event.detail)]);
}
