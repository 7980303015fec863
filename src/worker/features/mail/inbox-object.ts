import { DurableObject } from "cloudflare:workers";
import type { InboxMessage } from "../../../protocol/shapes.ts";

declare module "../../base/env.ts" {
  interface Env {
    INBOX: DurableObjectNamespace<Inbox>;
  }
}

const KEPT = 1000;
const SHOWN = 100;

/** The development transport's mailbox: the newest messages, to whomever. */
export class Inbox extends DurableObject {
  add(message: InboxMessage): void {
    const { kv } = this.ctx.storage;
    const number = (kv.get<number>("count") ?? 0) + 1;
    kv.put("count", number);
    kv.put(keyOf(number), message);
    kv.delete(keyOf(number - KEPT));
  }

  /** Newest first. */
  list(to: string | undefined): InboxMessage[] {
    const messages = [...this.ctx.storage.kv.list<InboxMessage>({ prefix: "message ", reverse: true })];
    return messages
      .map(([, message]) => ({ ...message, code: message.code ?? null }))
      .filter((message) => !to || message.to === to)
      .slice(0, SHOWN);
  }
}

function keyOf(number: number): string {
  return `message ${`${number}`.padStart(10, "0")}`;
}
