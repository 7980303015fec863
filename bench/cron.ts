/** Measures the CPU time of the scheduled cleanup, with nothing to do and with more work than one run handles. */
import { INSPECTABLE } from "./inspector.ts";
import type { Plan } from "./load.ts";
import { bundleForProfiling, type CpuTime, openProfiler } from "./profiler.ts";
import { median, round } from "./report.ts";
import { stopRuntimes } from "./runtime.ts";
import { startSplitkey } from "./splitkey.ts";

const variables = { WEBHOOK_URL: "https://app.example/hook", WEBHOOK_SECRET: `whsec_${"A".repeat(32)}` };
const NOTIFICATION_JOB = {
  what: "notice",
  type: "password_changed",
  address: "ann@example.com",
  verified: true,
  at: 0,
  detail: "",
};

const randomIdsCte = (count: number): string =>
  `WITH RECURSIVE n(i, id) AS (SELECT 1, hex(randomblob(16)) UNION ALL
    SELECT i + 1, hex(randomblob(16)) FROM n WHERE i < ${count})`;
const INSERT_USERS = `${randomIdsCte(100)} INSERT INTO users (uid, email, email_verified, user_token, created_at)
  SELECT id, id || '@example.com', 0, id, 0 FROM n`;
const INSERT_JOBS = `${randomIdsCte(100)} INSERT INTO outbox SELECT id, json_set('${JSON.stringify(NOTIFICATION_JOB)}', '$.id', id), 0 FROM n`;
const INSERT_EVENTS = `${randomIdsCte(30_000)} INSERT INTO events (id, type, at) SELECT '00000000-' || id, 'login', 0 FROM n`;
const BACKLOGS = {
  nothing: [],
  users: [INSERT_USERS],
  outbox: [INSERT_JOBS],
  events: [INSERT_EVENTS],
  all: [INSERT_USERS, INSERT_JOBS, INSERT_EVENTS],
};

export async function cron({ rounds }: Plan): Promise<object> {
  const script = await bundleForProfiling();
  const runs = [];
  for (const [backlog, statements] of Object.entries(BACKLOGS)) {
    const [first, ...later] = await profileRuns(script, statements, rounds + 1);
    runs.push({
      backlog,
      ownMs: round(median(later.map(({ excludingObjectCalls }) => excludingObjectCalls))),
      allMs: round(median(later.map(({ total }) => total))),
      firstMs: round(first?.total ?? Number.NaN),
    });
  }
  console.table(runs);
  return { runs };
}

/** Starts a new runtime, so that the first run is the first thing that its isolate does. */
async function profileRuns(script: string, statements: string[], count: number): Promise<CpuTime[]> {
  const outside = async (): Promise<Response> => new Response(null, { status: 204 });
  const splitkey = await startSplitkey(script, { variables, options: INSPECTABLE, separateObjects: true, outside });
  const db = await splitkey.miniflare.getD1Database("DB");
  const worker = await splitkey.miniflare.getWorker();
  const profile = await openProfiler(splitkey);
  const times: CpuTime[] = [];
  while (times.length < count) {
    for (const statement of statements) await db.prepare(statement).run();
    const [{ outcome }, cpuTime] = await profile(() => worker.scheduled());
    if (outcome !== "ok") throw new Error(`The scheduled cleanup ended with ${outcome}.`);
    times.push(cpuTime);
  }
  await stopRuntimes();
  return times;
}
