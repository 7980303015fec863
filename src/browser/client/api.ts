import { API_PATH } from "../../protocol/names.ts";
import type { SignedIn } from "../../protocol/shapes.ts";
import { clientError } from "./error.ts";
import type { KeyStore } from "./key.ts";
import { readReply } from "./reply.ts";
import type { Send } from "./send.ts";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** What the methods are built from. */
export interface Api {
  keys: KeyStore;
  /** Whether a password may be sent as typed, for an imported hash. */
  importedPasswords: boolean;
  call<Reply>(method: Method, path: string, body?: object): Promise<Reply>;
  /** For routes that answer with success and nothing more. */
  act(method: Method, path: string, body?: object): Promise<void>;
  /** For routes that answer with a sign-in: keeps its key. */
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
