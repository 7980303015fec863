/** Anyone can send a token with an unknown key id, so the early reloads that this causes are rate limited. */
const MAX_EARLY_RELOADS = 2;
const EARLY_RELOAD_WINDOW_MS = 30_000;
/** How long a request waits for a load that another request started. That other request may have been cancelled. */
const MAX_WAIT_MS = 3000;
const POLL_MS = 25;

interface Entry<Value> {
  value?: Value;
  expiresAt: number;
  /** While a load is in progress, the time until which other requests wait for it. */
  loadingUntil: number;
  /** The times of the recent early reloads. */
  earlyReloads: number[];
}

/**
 * Creates an in-memory cache for a provider's documents. Failed loads are not cached.
 *
 * The cache holds values and never promises. In a Worker, a promise belongs to the request that created it, and
 * another request that awaits it can hang.
 *
 * To reload a value before it expires, pass it back as `outdated`. If the limit on early reloads has been reached,
 * the same value is returned again.
 */
export function createCache<Value>(lifetimeMs: number) {
  const entries = new Map<string, Entry<Value>>();

  return async function getOrLoad(
    url: string,
    deadline: AbortSignal,
    load: () => Promise<Value>,
    outdated?: Value,
  ): Promise<Value> {
    const entry = entries.get(url) ?? { expiresAt: 0, loadingUntil: 0, earlyReloads: [] };
    entries.set(url, entry);
    const unexpiredValue = () => (Date.now() < entry.expiresAt ? entry.value : undefined);
    const needsLoad = () => unexpiredValue() === undefined || unexpiredValue() === outdated;
    const canWaitForLoad = () => Date.now() < entry.loadingUntil && !deadline.aborted;

    for (let waited = 0; waited < MAX_WAIT_MS && needsLoad() && canWaitForLoad(); waited += POLL_MS) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    const cached = unexpiredValue();
    if (cached !== undefined && (cached !== outdated || !allowEarlyReload(entry))) return cached;

    entry.loadingUntil = Date.now() + MAX_WAIT_MS;
    try {
      entry.value = await load();
      entry.expiresAt = Date.now() + lifetimeMs;
      return entry.value;
    } finally {
      entry.loadingUntil = 0;
    }
  };
}

/** Counts one early reload, or returns false if the limit has been reached. */
function allowEarlyReload(entry: Entry<unknown>): boolean {
  entry.earlyReloads = entry.earlyReloads.filter((at) => at > Date.now() - EARLY_RELOAD_WINDOW_MS);
  if (entry.earlyReloads.length >= MAX_EARLY_RELOADS) return false;
  entry.earlyReloads.push(Date.now());
  return true;
}
