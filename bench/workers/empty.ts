/**
 * The upper bounds: no Hono Worker is faster than `/`, and none that calls a Durable Object is faster than `/object`.
 */
import { DurableObject } from "cloudflare:workers";
import { Hono } from "hono";

/** Stores one value, and reads it from storage each time the object wakes. */
export class Echo extends DurableObject {
  #value = this.ctx.storage.kv.get<string>("held");

  echo(text: string): string {
    if (this.#value === undefined) this.ctx.storage.kv.put("held", text);
    this.#value ??= text;
    return this.#value;
  }
}

export default new Hono<{ Bindings: { ECHOES: DurableObjectNamespace<Echo> } }>()
  .get("/", (c) => c.json({ empty: true }))
  .get("/object/:name", async (c) => {
    const { name } = c.req.param();
    return c.json({ name: await c.env.ECHOES.getByName(name).echo(name) });
  });
