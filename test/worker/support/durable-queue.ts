/**
 * Splitkey with its queue outside the runtime. The local queue is in memory and is lost when the runtime is killed,
 * whereas Cloudflare's queue is durable.
 */
import worker from "../../../src/index.ts";

export * from "../../../src/index.ts";

async function sendBatch(messages) {
  const response = await fetch("https://queue.example/", { method: "POST", body: JSON.stringify(messages) });
  if (!response.ok) throw new Error("The queue rejected the batch.");
}

const withQueue = (env) => ({ ...env, JOBS: { sendBatch, send: (body) => sendBatch([{ body }]) } });

export default {
  fetch: (request, env, context) => worker.fetch(request, withQueue(env), context),
  queue: (batch, env) => worker.queue(batch, withQueue(env)),
  scheduled: (controller, env) => worker.scheduled(controller, withQueue(env)),
};
