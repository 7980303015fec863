/** The context of all work, whether for a request, a queued job or the cron trigger. feature.ts adds `features`. */

import type { Settings } from "./config/settings.ts";
import type { VerifierKeys } from "./crypto/verifier.ts";
import type { Env } from "./env.ts";

export interface Service extends VerifierKeys {
  env: Env;
  settings: Settings;
  /** Probable mistakes in the settings that do not stop the Worker. */
  warnings(): string[];
  /** Lets `work` finish after the response has been sent. */
  waitUntil(work: Promise<unknown>): void;
}

/** The service, plus who is acting. */
export interface Actor extends Service {
  /** For the event log. It is null for operators and for scheduled work. */
  ip: string | null;
  /** The session that made the request. A change commits only if that session is still valid. */
  authority?: { uid: string; id: string; asOperator?: boolean };
  /** Who is acting on someone else's account, for the event log: a uid, or `BY_ADMIN_TOKEN`. */
  by?: string;
}

/** One HTTP request. */
export interface RequestContext extends Actor {
  request: Request;
  /** `Set-Cookie` values for the response. */
  setCookies: string[];
}
