import { DurableObject } from "cloudflare:workers";

const RECORD = "record";

/**
 * An object that holds one record and deletes itself when that expires.
 * An object with no record has no storage, and reading it writes nothing.
 */
export abstract class SelfDeleting<Stored extends { expiresAt: number }, Env = unknown> extends DurableObject<Env> {
  /** Read without waiting, so that no other call can come between comparing a token and spending it. */
  protected record: Stored | undefined = this.ctx.storage.kv.get<Stored>(RECORD);

  /** The record, unless its time is up: alarms run up to a minute late. */
  protected unexpired(): Stored | undefined {
    return this.record && this.record.expiresAt > Date.now() ? this.record : undefined;
  }

  protected async save(record: Stored): Promise<void> {
    const isNew = !this.record;
    this.replace(record);
    if (isNew) await this.ctx.storage.setAlarm(record.expiresAt);
  }

  /** For a record that is there. A later expiry costs no second write: the alarm re-arms itself. */
  protected replace(record: Stored): void {
    this.ctx.storage.kv.put(RECORD, record);
    this.record = record;
  }

  async destroy(): Promise<void> {
    if (!this.record) return;
    this.record = undefined;
    await this.ctx.storage.deleteAll();
  }

  override async alarm(): Promise<void> {
    const record = this.unexpired();
    await (record ? this.ctx.storage.setAlarm(record.expiresAt) : this.destroy());
  }
}
