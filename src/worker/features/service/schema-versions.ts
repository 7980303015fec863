import type { Env } from "../../base/env.ts";
import { first, missingMigration, sql } from "../../base/store/database.ts";

/** The number of the newest file in migrations/. */
export const SCHEMA_VERSION = 7;

const CACHE_MS = 1000;
const POLL_MS = 25;

interface SchemaCheck {
  startedAt: number;
  finishedAt: number;
  failure?: unknown;
}

const checks = new WeakMap<Env, SchemaCheck>();

/**
 * Throws unless the newest migration is applied. Anyone can trigger this through `/health`, so each isolate queries D1
 * at most once a second, and caches failures as well as successes.
 */
export async function requireSchema(env: Env): Promise<void> {
  const check = checks.get(env) ?? { startedAt: 0, finishedAt: 0 };
  checks.set(env, check);
  while (!isRecent(check.finishedAt)) {
    // Poll instead of sharing a promise: on Workers, awaiting a promise that another request created can hang.
    await (isRecent(check.startedAt) ? scheduler.wait(POLL_MS) : querySchema(check, env.DB));
  }
  if (check.failure) throw check.failure;
}

function isRecent(time: number): boolean {
  return Math.abs(Date.now() - time) < CACHE_MS;
}

async function querySchema(check: SchemaCheck, db: D1Database): Promise<void> {
  check.startedAt = Date.now();
  try {
    const applied = await first(db, sql`SELECT 1 FROM schema_versions WHERE version = ${SCHEMA_VERSION}`);
    check.failure = applied ? undefined : missingMigration(`number ${SCHEMA_VERSION}`);
  } catch (error) {
    check.failure = error;
  }
  check.finishedAt = Date.now();
}
