/** The subset of `localStorage` that the client uses. Implement it to store the session elsewhere. */
export interface ClientStorage {
  getItem(name: string): string | null;
  setItem(name: string, value: string): void;
  removeItem(name: string): void;
}

/** One stored value. */
export interface Slot {
  get(): string | null;
  /** Returns whether the value was persisted, and so will survive a page load. */
  set(value: string | null): boolean;
}

/** Keeps a value in `storage` (by default `localStorage`). Falls back to memory if the storage is missing or throws. */
export function createSlot(name: string, storage?: ClientStorage): Slot {
  // Accessed lazily: reading `localStorage` throws if it is blocked, and `window` does not exist outside browsers.
  const backing = (): ClientStorage => storage ?? window.localStorage;
  let unsaved: string | null | undefined;
  return {
    get() {
      try {
        return unsaved === undefined ? backing().getItem(name) : unsaved;
      } catch {
        return null;
      }
    },
    set(value) {
      try {
        if (value === null) backing().removeItem(name);
        else backing().setItem(name, value);
        unsaved = backing().getItem(name) === value ? undefined : value;
      } catch {
        unsaved = value;
      }
      return unsaved === undefined;
    },
  };
}
