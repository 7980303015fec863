/**
 * The bindings of wrangler.toml. The file that owns an object class or the queue adds that binding to this interface.
 * Variables arrive in the same object, but are read only through the settings.
 */
export interface Env {
  DB: D1Database;
  ASSETS?: Fetcher;
  /** A service binding to the Worker that answers `WEBHOOK_URL`. */
  WEBHOOK?: Fetcher;
}
