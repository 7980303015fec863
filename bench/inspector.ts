import { once } from "node:events";
import type { Runtime } from "./runtime.ts";

export const INSPECTABLE = { inspectorPort: 0 };

/** Sends one command of the Chrome DevTools protocol, and returns its result. */
export type Inspect = <Result>(method: string, params?: object) => Promise<Result>;

/** Connects to an isolate, by default the one that receives the requests. Start the runtime with `INSPECTABLE`. */
export async function openInspector({ miniflare }: Runtime, name = "worker"): Promise<Inspect> {
  const socket = new WebSocket(new URL(`/core:user:${name}`, await miniflare.getInspectorURL()));
  await once(socket, "open");
  const waiting = new Map<number, (reply: { result: unknown; error?: unknown }) => void>();
  socket.addEventListener("message", ({ data }) => {
    const reply = JSON.parse(data);
    waiting.get(reply.id)?.(reply);
  });
  return <Result>(method: string, params = {}) =>
    new Promise<Result>((resolve, reject) => {
      const id = waiting.size + 1;
      waiting.set(id, ({ result, error }) =>
        error ? reject(new Error(JSON.stringify(error))) : resolve(result as Result),
      );
      socket.send(JSON.stringify({ id, method, params }));
    });
}
