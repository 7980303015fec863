/**
 * Splitkey, with counters for what Cloudflare bills. `/counts` returns the totals and resets them. `/token-ids` returns
 * new Durable Object ids.
 */
import { env } from "cloudflare:workers";
import worker from "../../src/index.ts";
import type { Env } from "../../src/worker/base/env.ts";
import { SelfDeleting } from "../../src/worker/base/self-deleting.ts";

export * from "../../src/index.ts";

let counts: Record<string, number> = {};

function count(name: string, by = 1): void {
  counts[name] = (counts[name] ?? 0) + by;
}

/** Wraps a method, so that `onResult` receives the result of each call. */
function spyOn(prototype: object, method: string, onResult: (result: unknown) => void): void {
  const original = Reflect.get(prototype, method);
  Reflect.set(prototype, method, function (this: object, ...args: unknown[]) {
    const result = original.apply(this, args);
    onResult(result);
    return result;
  });
}

function countQuery(reply: unknown): void {
  count("D1 calls");
  Promise.resolve(reply as D1Result | D1Result[]).then(
    (results) => {
      for (const { meta } of [results].flat()) {
        count("D1 rows read", meta.rows_read);
        count("D1 rows written", meta.rows_written);
      }
    },
    () => count("D1 failures"),
  );
}

const { DB, JOBS, AUTH_TOKENS } = env as Env;
spyOn(Object.getPrototypeOf(DB), "batch", countQuery);
for (const method of ["all", "run"]) spyOn(Object.getPrototypeOf(DB.prepare("")), method, countQuery);
spyOn(Object.getPrototypeOf(JOBS), "send", () => count("queue sends"));
// All namespaces share one prototype. Splitkey uses each stub for one call, so counting stubs counts calls.
for (const method of ["get", "getByName"])
  spyOn(Object.getPrototypeOf(AUTH_TOKENS), method, () => count("object calls"));
spyOn(SelfDeleting.prototype, "replace", () => count("object saves"));
spyOn(SelfDeleting.prototype, "destroy", () => count("object deletions"));

export default {
  ...worker,
  fetch(request: Request, env: Env, context: ExecutionContext) {
    const [, idCount] = /\/token-ids\?count=(\d+)$/.exec(request.url) ?? [];
    if (idCount) return Response.json(Array.from({ length: Number(idCount) }, () => `${AUTH_TOKENS.newUniqueId()}`));
    if (!request.url.endsWith("/counts")) return worker.fetch(request, env, context);
    const totals = counts;
    counts = {};
    return Response.json(totals);
  },
};
