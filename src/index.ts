/**
 * The Worker's entry point. To read the core, start with worker/core/sessions/check.ts and worker/core/users/commit.ts.
 *
 * Comments say "format 1" and "format 2" for the first and second release, whose stored data, objects and wrangler.toml
 * must keep working. Some stored names come from those releases: `signin` is a session, `copy` and "lease" are the
 * stored and the in-memory cache of a user, and `marks` are change markers. docs/internals/stored-formats.md has the rest.
 */

import type { Env } from "./worker/base/env.ts";
import type { Job } from "./worker/core/jobs/job.ts";
import { app } from "./worker/entry/app.ts";
import { consume } from "./worker/entry/consumer.ts";
import { runSchedule } from "./worker/entry/schedule.ts";
import { warmUp } from "./worker/entry/warm.ts";

// Users' wrangler.toml files name these classes, so the exported names cannot change.
export { Throttle } from "./worker/core/limits/throttle.ts";
export { AuthToken } from "./worker/entry/auth-token.ts";
export { Splitkey } from "./worker/entry/rpc.ts";
export { Compute as OldPasswords } from "./worker/features/compute/object.ts";
export { Inbox } from "./worker/features/mail/inbox-object.ts";
export { OpenIdToken } from "./worker/methods/providers/openid-token.ts";

// The warm-up is optional. If it fails, for example because of a wrong setting, the first request reports the cause.
warmUp().catch(() => {});

export default {
  fetch: app.fetch,
  queue: consume,
  scheduled: (_controller, env) => runSchedule(env),
} satisfies ExportedHandler<Env, Job>;
