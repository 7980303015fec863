/** The schedule's time in the Worker's isolate, with nothing to do and with more than one run takes. */
import { INSPECTABLE } from "./inspector.ts";
import type { Plan } from "./load.ts";
import { type Busy, openProfiler } from "./profiler.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG, stopRuntimes } from "./runtime.ts";
import { startSplitkey } from "./splitkey.ts";

const variables = { WEBHOOK_URL: "https://app.example/hook", WEBHOOK_SECRET: `whsec_${"A".repeat(32)}` };
const NOTICE = {
  what: "notice",
  type: "password_changed",
  address: "ann@example.com",
  verified: true,
  at: 0,
  detail: "",
};

const rows = (count: number): string =>
  `WITH RECURSIVE n(i, id) AS (SELECT 1, hex(randomblob(16)) UNION ALL
    SELECT i + 1, hex(randomblob(16)) FROM n WHERE i < ${count})`;
const USERS = `${rows(100)} INSERT INTO users (uid, email, email_verified, user_token, created_at)
  SELECT id, id || '@example.com', 0, id, 0 FROM n`;
const OUTBOX = `${rows(100)} INSERT INTO outbox SELECT id, json_set('${JSON.stringify(NOTICE)}', '$.id', id), 0 FROM n`;
const EVENTS = `${rows(30_000)} INSERT INTO events (id, type, at) SELECT '00000000-' || id, 'login', 0 FROM n`;
const BACKLOGS = { nothing: [], users: [USERS], outbox: [OUTBOX], events: [EVENTS], all: [USERS, OUTBOX, EVENTS] };

export async function cron({ rounds }: Plan): Promise<object> {
  const script = await bundle(CONFIG, "--minify=false");
  const runs = [];
  for (const [backlog, statements] of Object.entries(BACKLOGS)) {
    const [first, ...later] = await profileRuns(script, statements, rounds + 1);
    runs.push({
      backlog,
      ownMs: round(median(later.map(({ own }) => own))),
      allMs: round(median(later.map(({ all }) => all))),
      firstMs: round(first?.all ?? Number.NaN),
    });
  }
  console.table(runs);
  return { runs };
}

/** In a new runtime, so that the first run is an isolate's first work. */
async function profileRuns(script: string, statements: string[], count: number): Promise<Busy[]> {
  const outside = async (): Promise<Response> => new Response(null, { status: 204 });
  const splitkey = await startSplitkey(script, { variables, options: INSPECTABLE, apart: true, outside });
  const [db, worker] = [await splitkey.miniflare.getD1Database("DB"), await splitkey.miniflare.getWorker()];
  const profile = await openProfiler(splitkey);
  const times: Busy[] = [];
  while (times.length < count) {
    for (const statement of statements) await db.prepare(statement).run();
    const [{ outcome }, busy] = await profile(() => worker.scheduled());
    if (outcome !== "ok") throw new Error(`The schedule ended with ${outcome}.`);
    times.push(busy);
  }
  await stopRuntimes();
  return times;
}
