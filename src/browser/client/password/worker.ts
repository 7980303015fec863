/** The Web Worker's script. It replies to a job with the hash, or with `null` if hashing fails. */
import { type Argon2Job, argon2 } from "./argon2.ts";

self.onmessage = async ({ data }: MessageEvent<Argon2Job>) => {
  self.postMessage(await argon2(data).catch(() => null));
};
