/** Stands in for a D1 on another continent: every call of this isolate waits first. */
import { env } from "cloudflare:workers";

const { DB, D1_DELAY_MS } = env as { DB: D1Database; D1_DELAY_MS: number };

function delay(prototype: object, methods: string[]): void {
  for (const method of methods) {
    const real = Reflect.get(prototype, method);
    Reflect.set(prototype, method, async function (this: object, ...args: unknown[]) {
      await scheduler.wait(D1_DELAY_MS);
      return real.apply(this, args);
    });
  }
}

delay(Object.getPrototypeOf(DB), ["batch", "exec"]);
delay(Object.getPrototypeOf(DB.prepare("")), ["all", "first", "raw", "run"]);
