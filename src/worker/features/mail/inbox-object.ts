import { DurableObject } from "cloudflare:workers";
import type { InboxMessage } from "../../../protocol/shapes.ts";

declare module "../../base/env.ts" {
  interface Env {
    INBOX: DurableObjectNamespace<Inbox>;
  }
}

const MAX_STORED = 1000;
const MAX_LISTED = 100;

/** Stores the newest emails of the development transport, for all recipients. */
export class Inbox extends DurableObject {
  add(message: InboxMessage): void {
    const { kv } = this.ctx.storage;
    const number = (kv.get<number>("count") ?? 0) + 1;
    kv.put("count", number);
    kv.put(messageKey(number), message);
    kv.delete(messageKey(number - MAX_STORED));
  }

  /** Newest first. */
  list(to: string | undefined): InboxMessage[] {
    const messages = [...this.ctx.storage.kv.list<InboxMessage>({ prefix: "message ", reverse: true })];
    return messages
      .map(([, message]) => ({ ...message, code: message.code ?? null }))
      .filter((message) => !to || message.to === to)
      .slice(0, MAX_LISTED);
  }
}

function messageKey(number: number): string {
  return `message ${`${number}`.padStart(10, "0")}`;
}
