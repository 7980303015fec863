import { type ClientStorage, createSlot } from "./storage.ts";

/** The storage name of the key. Apps and the hosted pages share the key under this name, so it must never change. */
export const KEY_NAME = "splitkey.key";

/** What a `subscribe` listener receives after a sign-in or sign-out. */
export interface KeyChange {
  /** Whether a key is now stored. Call `session()` to find out whose it is and whether it is still valid. */
  signedIn: boolean;
  /** Whether another tab made the change. */
  otherTab: boolean;
}

export type KeyStore = ReturnType<typeof createKeyStore>;

let pageKeyStore: KeyStore | undefined;

/** Clients on the same page share `localStorage`, so they also share one key store and see each other's changes. */
export function keyStoreFor(storage: ClientStorage | undefined): KeyStore {
  if (storage || !globalThis.document) return createKeyStore(storage);
  pageKeyStore ??= createKeyStore(storage);
  return pageKeyStore;
}

function createKeyStore(storage: ClientStorage | undefined) {
  const slot = createSlot(KEY_NAME, storage);
  const listeners = new Set<(change: KeyChange) => void>();

  function notifyListeners(otherTab: boolean): void {
    const change = { signedIn: slot.get() !== null, otherTab };
    // Each listener runs in its own microtask, so that a listener that throws cannot make a sign-in fail.
    for (const listener of listeners) queueMicrotask(() => listeners.has(listener) && listener(change));
  }

  function onStorage(event: StorageEvent): void {
    // `localStorage.clear()` fires the event with `key` set to null.
    if (event.key === KEY_NAME || event.key === null) notifyListeners(true);
  }

  return {
    get: slot.get,

    set(key: string | null): void {
      if (key === slot.get()) return;
      slot.set(key);
      notifyListeners(false);
    },

    subscribe(listener: (change: KeyChange) => void): () => void {
      listeners.add(listener);
      globalThis.addEventListener?.("storage", onStorage);
      return () => {
        listeners.delete(listener);
        if (listeners.size === 0) globalThis.removeEventListener?.("storage", onStorage);
      };
    },
  };
}
