/** Splitkey, counting what Cloudflare bills. `/counts` gives the totals since it was last asked, and `/token-ids` new ids. */
import { env } from "cloudflare:workers";
import worker from "../../src/index.ts";
import type { Env } from "../../src/worker/base/env.ts";
import { SelfDeleting } from "../../src/worker/base/self-deleting.ts";

export * from "../../src/index.ts";

let counts: Record<string, number> = {};

function count(name: string, by = 1): void {
  counts[name] = (counts[name] ?? 0) + by;
}

/** Shows `note` what each call of a method returned. */
function watch(prototype: object, method: string, note: (result: unknown) => void): void {
  const real = Reflect.get(prototype, method);
  Reflect.set(prototype, method, function (this: object, ...args: unknown[]) {
    const result = real.apply(this, args);
    note(result);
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
watch(Object.getPrototypeOf(DB), "batch", countQuery);
for (const method of ["all", "run"]) watch(Object.getPrototypeOf(DB.prepare("")), method, countQuery);
watch(Object.getPrototypeOf(JOBS), "send", () => count("queue sends"));
// All namespaces share a prototype, and a stub is used for one call.
for (const method of ["get", "getByName"])
  watch(Object.getPrototypeOf(AUTH_TOKENS), method, () => count("object calls"));
watch(SelfDeleting.prototype, "replace", () => count("object saves"));
watch(SelfDeleting.prototype, "destroy", () => count("object deletions"));

export default {
  ...worker,
  fetch(request: Request, env: Env, context: ExecutionContext) {
    const [, wanted] = /\/token-ids\?count=(\d+)$/.exec(request.url) ?? [];
    if (wanted) return Response.json(Array.from({ length: Number(wanted) }, () => `${AUTH_TOKENS.newUniqueId()}`));
    if (!request.url.endsWith("/counts")) return worker.fetch(request, env, context);
    const totals = counts;
    counts = {};
    return Response.json(totals);
  },
};
