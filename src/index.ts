import type { Env } from "./worker/base/env.ts";
import type { Job } from "./worker/core/jobs/job.ts";
import { app } from "./worker/entry/app.ts";
import { consume } from "./worker/entry/consumer.ts";
import { runSchedule } from "./worker/entry/schedule.ts";
import { warmUp } from "./worker/entry/warm.ts";

export { Throttle } from "./worker/core/limits/throttle.ts";
export { AuthToken } from "./worker/core/tokens/auth-token.ts";
export { Splitkey } from "./worker/entry/rpc.ts";
export { Inbox } from "./worker/features/mail/inbox.ts";
export { OldPasswords } from "./worker/methods/password/imported/old-passwords.ts";
export { OpenIdToken } from "./worker/methods/providers/openid-token.ts";

// Nothing depends on it. Whatever makes it fail, such as a wrong setting, the first request reports.
warmUp().catch(() => {});

export default {
  fetch: app.fetch,
  queue: consume,
  scheduled: (_controller, env) => runSchedule(env),
} satisfies ExportedHandler<Env, Job>;
