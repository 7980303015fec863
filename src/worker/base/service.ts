import type { Settings } from "./config/settings.ts";
import type { VerifierKeys } from "./crypto/verifier.ts";
import type { Env } from "./env.ts";

/** What all work starts from, be it a request, a queued job or the schedule. */
export interface Service extends VerifierKeys {
  env: Env;
  settings: Settings;
  /** What is probably wrong in the settings, but stops nothing. */
  warnings(): string[];
}

/** The service, acting for someone whose IP address goes into the events. It is null for operator and schedule. */
export interface Actor extends Service {
  ip: string | null;
  /** The sign-in on whose authority it acts. A change commits only while that one stands. */
  authority?: { uid: string; id: string; asOperator?: boolean };
  /** Who acts on another's account, for the events: a uid, or `BY_ADMIN_TOKEN`. */
  by?: string;
}

/** One HTTP request. */
export interface RequestContext extends Actor {
  request: Request;
  /** `Set-Cookie` values for the reply. */
  setCookies: string[];
}
