/** Simulates a D1 database on another continent, by delaying every D1 call from this isolate. */
import { env } from "cloudflare:workers";

const { DB, D1_DELAY_MS } = env as { DB: D1Database; D1_DELAY_MS: number };

function delay(prototype: object, methods: string[]): void {
  for (const method of methods) {
    const original = Reflect.get(prototype, method);
    Reflect.set(prototype, method, async function (this: object, ...args: unknown[]) {
      await scheduler.wait(D1_DELAY_MS);
      return original.apply(this, args);
    });
  }
}

delay(Object.getPrototypeOf(DB), ["batch", "exec"]);
delay(Object.getPrototypeOf(DB.prepare("")), ["all", "first", "raw", "run"]);
