/** The limits: no Worker on Hono is faster than `/`, and none that asks an object is faster than `/object`. */
import { DurableObject } from "cloudflare:workers";
import { Hono } from "hono";

/** Holds one value, which it reads on waking. */
export class Echo extends DurableObject {
  #held = this.ctx.storage.kv.get<string>("held");

  echo(text: string): string {
    if (this.#held === undefined) this.ctx.storage.kv.put("held", text);
    this.#held ??= text;
    return this.#held;
  }
}

export default new Hono<{ Bindings: { ECHOES: DurableObjectNamespace<Echo> } }>()
  .get("/", (c) => c.json({ empty: true }))
  .get("/object/:name", async (c) => {
    const { name } = c.req.param();
    return c.json({ name: await c.env.ECHOES.getByName(name).echo(name) });
  });
