import { clientError } from "../error.ts";
import type { Argon2Job } from "./argon2.ts";

/** Runs Argon2 in a Web Worker so that the page stays responsive. Falls back to this thread if no worker can start. */
export async function runArgon2(job: Argon2Job): Promise<Uint8Array> {
  if (typeof WebAssembly === "undefined") throw clientError("no_webassembly");
  return (await inWorker(job).catch(() => null)) ?? onThisThread(job);
}

async function inWorker(job: Argon2Job): Promise<Uint8Array | null> {
  if (typeof Worker === "undefined") return null;
  const { workerUrl } = await import("./worker-url.ts");
  if (!workerUrl) return null;
  const worker = new Worker(workerUrl);
  try {
    return await new Promise((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<Uint8Array | null>) => resolve(data);
      worker.onerror = reject;
      worker.postMessage(job);
    });
  } finally {
    // WebAssembly memory never shrinks, so terminate the worker to free it.
    worker.terminate();
  }
}

async function onThisThread(job: Argon2Job): Promise<Uint8Array> {
  const { argon2 } = await import("./argon2.ts").catch((cause: unknown) => {
    throw clientError("network", { cause });
  });
  return argon2(job).catch((cause: unknown) => {
    // A Content-Security-Policy without 'wasm-unsafe-eval' shows as a CompileError.
    throw clientError(cause instanceof WebAssembly.CompileError ? "no_webassembly" : "hash_failed", { cause });
  });
}
