import { API_PATH } from "../../protocol/names.ts";
import type { SignedIn } from "../../protocol/shapes.ts";
import { clientError } from "./error.ts";
import type { KeyStore } from "./key.ts";
import { readReply } from "./reply.ts";
import type { Send } from "./send.ts";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** The low-level API access that all client methods share. */
export interface Api {
  keys: KeyStore;
  /** Whether a plaintext password may be sent, so that the Worker can check it against an imported password hash. */
  importedPasswords: boolean;
  /** Calls a route and returns its JSON body. */
  call<Reply>(method: Method, path: string, body?: object): Promise<Reply>;
  /** Calls a route whose response has no data. */
  act(method: Method, path: string, body?: object): Promise<void>;
  /** Calls a route that creates a session, and stores the session's key. */
  signIn(path: string, body: object): Promise<SignedIn>;
}

export function createApi(origin: string, send: Send, keys: KeyStore, importedPasswords: boolean): Api {
  async function call<Reply>(method: Method, path: string, body?: object): Promise<Reply> {
    const content = body && { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await send(origin + API_PATH + path, { method, ...content }).catch((cause: unknown) => {
      throw clientError("network", { cause });
    });
    return readReply(response);
  }

  return {
    keys,
    importedPasswords,
    call,

    async act(method, path, body) {
      await call(method, path, body);
    },

    async signIn(path, body) {
      const reply = await call<SignedIn>("POST", path, body);
      if (typeof reply.key !== "string") throw clientError("unexpected_reply");
      keys.set(reply.key);
      return reply;
    },
  };
}
