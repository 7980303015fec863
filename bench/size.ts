/** Measures the size of the deployed Worker. */
import { gzipSync } from "node:zlib";
import { round } from "./report.ts";
import { bundle, CONFIG } from "./runtime.ts";

export async function size(): Promise<object> {
  const script = await bundle(CONFIG);
  const sizes = { workerKB: round(Buffer.byteLength(script) / 1000), gzippedKB: round(gzipSync(script).length / 1000) };
  console.table(sizes);
  return sizes;
}
