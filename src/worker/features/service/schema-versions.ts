import type { Env } from "../../base/env.ts";
import { first, missingMigration, sql } from "../../base/store/database.ts";

/** The number of the newest file in migrations/. */
export const SCHEMA_VERSION = 7;

const KEEP_MS = 1000;
const POLL_MS = 25;

interface Probe {
  askedAt: number;
  answeredAt: number;
  failure?: unknown;
}

const probes = new WeakMap<Env, Probe>();

/** Anyone can cause this, so an isolate asks D1 once a second at most, and shares the answer, good or bad. */
export async function requireSchema(env: Env): Promise<void> {
  const probe = probes.get(env) ?? { askedAt: 0, answeredAt: 0 };
  probes.set(env, probe);
  while (!isRecent(probe.answeredAt)) {
    // Polling, because a promise made by one request can hang another.
    await (isRecent(probe.askedAt) ? scheduler.wait(POLL_MS) : renew(probe, env.DB));
  }
  if (probe.failure) throw probe.failure;
}

function isRecent(time: number): boolean {
  return Math.abs(Date.now() - time) < KEEP_MS;
}

async function renew(probe: Probe, db: D1Database): Promise<void> {
  probe.askedAt = Date.now();
  try {
    const applied = await first(db, sql`SELECT 1 FROM schema_versions WHERE version = ${SCHEMA_VERSION}`);
    probe.failure = applied ? undefined : missingMigration(`number ${SCHEMA_VERSION}`);
  } catch (error) {
    probe.failure = error;
  }
  probe.answeredAt = Date.now();
}
