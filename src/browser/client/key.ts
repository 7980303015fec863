import { type ClientStorage, createSlot } from "./storage.ts";

/** Where the key is stored. Apps and the hosted pages find each other's key by this name, so it never changes. */
export const KEY_NAME = "splitkey.key";

export interface KeyChange {
  /** Whether there is a key now. `session()` tells whose it is and whether it still works. */
  signedIn: boolean;
  /** Whether another tab made the change. */
  otherTab: boolean;
}

export type KeyStore = ReturnType<typeof createKeyStore>;

let pageKeyStore: KeyStore | undefined;

/** The clients of one page share its `localStorage`, and so must hear of each other's changes. */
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
    // Each listener runs on its own, so that one that throws cannot fail a sign-in.
    for (const listener of listeners) queueMicrotask(() => listeners.has(listener) && listener(change));
  }

  function onStorage(event: StorageEvent): void {
    // `clear()` reports a null name.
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
