import { DurableObject } from "cloudflare:workers";

/** Replaces each of Splitkey's Durable Object classes, so that storage is dumped and loaded without Splitkey's code. */
export class BareObject extends DurableObject {
  async dump() {
    const { storage } = this.ctx;
    return JSON.stringify({ alarm: await storage.getAlarm(), values: Object.fromEntries(await storage.list()) });
  }

  async load({ alarm, values }) {
    await this.ctx.storage.put(values);
    if (alarm) await this.ctx.storage.setAlarm(alarm);
  }

  /** The runtime only sets an alarm for a class that has this handler. */
  alarm() {}
}
