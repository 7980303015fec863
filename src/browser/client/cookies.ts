import { type ClientStorage, createSlot } from "./storage.ts";

/**
 * Stores Splitkey's cookies in runtimes that have no cookie store, such as Node. Browsers hide `Set-Cookie` from
 * scripts, so in a browser the jar stays empty.
 */
export function createCookieJar(storage: ClientStorage | undefined) {
  const slot = createSlot("splitkey.cookies", storage);
  return {
    header: slot.get,

    storeFrom(response: Response): void {
      for (const line of response.headers.getSetCookie?.() ?? []) {
        const pair = line.split(";")[0] ?? "";
        const prefix = pair.slice(0, pair.indexOf("=") + 1);
        const others = slot.get()?.split("; ") ?? [];
        const kept = others.filter((other) => !other.startsWith(prefix));
        // Splitkey deletes a cookie by setting an empty value. It checks expiry itself, so the attributes are ignored.
        if (pair !== prefix) kept.push(pair);
        slot.set(kept.join("; ") || null);
      }
    },
  };
}
