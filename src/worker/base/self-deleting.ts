import { DurableObject } from "cloudflare:workers";

const RECORD = "record";

/**
 * A Durable Object that holds one record and deletes itself when that record expires. An object without a record has no
 * storage, and reading it writes nothing.
 */
export abstract class SelfDeleting<Stored extends { expiresAt: number }, Env = unknown> extends DurableObject<Env> {
  /** Read synchronously, so that no other call can run between checking a token and consuming it. */
  protected record: Stored | undefined = this.ctx.storage.kv.get<Stored>(RECORD);

  /** The record, unless it has expired. The alarm is not enough, since it can run up to a minute late. */
  protected unexpired(): Stored | undefined {
    return this.record && this.record.expiresAt > Date.now() ? this.record : undefined;
  }

  protected async save(record: Stored): Promise<void> {
    const isNew = !this.record;
    this.replace(record);
    if (isNew) await this.ctx.storage.setAlarm(record.expiresAt);
  }

  /** Replaces an existing record. A later expiry needs no new alarm, because `alarm` sets the next one itself. */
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
