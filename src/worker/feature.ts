/**
 * A feature is one value that lists what it adds. The core never imports a feature: it loops over
 * `service.features` and calls the members below. entry/features.ts has the list.
 */

import type { AdminAccount, Config } from "../protocol/shapes.ts";
import type { SettingsReader } from "./base/config/reader.ts";
import type { CoreSettings, Settings } from "./base/config/settings.ts";
import type { Env } from "./base/env.ts";
import type { Actor, Service } from "./base/service.ts";
import type { Statement } from "./base/store/database.ts";
import type { UserRecord } from "./base/store/users.ts";
import type { Job, JobDelivery } from "./core/jobs/job.ts";
import type { LoginCounter } from "./core/limits/limits.ts";
import type { ResolvedAccess } from "./core/sessions/verdict.ts";
import type { CachedUserPart, SelectedData } from "./core/tokens/user-cache.ts";
import type { Batch } from "./core/users/commit.ts";
import type { Route } from "./http/route.ts";

declare module "./base/service.ts" {
  interface Service {
    features: readonly Feature[];
  }
}

/**
 * Every member but `name` is optional. Only `routes` depends on `isEnabled`. The other members are also called while
 * the feature is off, because the data that it stored earlier still counts. features/bearer and features/invitations
 * add a few more members, for the features that build on them.
 */
export interface Feature {
  name: string;

  // What the feature adds to the Worker.

  /**
   * Reads the feature's variables, and returns the members that it adds to `Settings`. `earlier` has the settings of
   * the core and of the features before this one in the list.
   */
  settings?(read: SettingsReader, earlier: CoreSettings & Partial<Settings>): Partial<Settings>;
  /** While this returns false, all of the feature's routes answer 404. */
  isEnabled?(settings: Settings): boolean;
  /** The bindings that the feature needs. `settings` is undefined if they are invalid. */
  bindings?(settings: Settings | undefined): RequiredBinding[];
  /** What the feature adds to the reply of `GET /config`. Anyone can read that reply. */
  publicConfig?(settings: Settings): PublicConfig;
  routes?: Route[];
  /** A handler for each kind of queued job, by the job's `what`. To queue a job, see core/jobs/queue.ts. */
  jobs?: Record<string, JobHandler>;
  /** Called after any feature's job has thrown. Returns `undefined` to retry the job after the usual delay. */
  onJobFailure?(env: Env, job: Job, attempts: number, error: unknown): Promise<AfterJobFailure | undefined>;
  /** Tasks for the cron trigger, such as deleting expired rows. Each must do a bounded amount of work. */
  cleanup?: CleanupTask[];
  /** Runs once when an isolate starts, so that the first request does not pay for loading slow code. */
  warmUp?(): void;

  // The check of a session or bearer token.

  /** Data that the feature keeps in the cached user. Whatever changes that data must invalidate the user's tokens. */
  cachedUser?: CachedUserPart;
  /** What a check's caller has access to, from the data that `cachedUser` selected. */
  resolveAccess?(service: Service, selected: SelectedData): ResolvedAccess;

  // The life of an account.

  /** Invitations let an email address sign up although `SIGNUP` or `SIGNUP_DOMAINS` would reject it. */
  invitations?: {
    /** An SQL condition: this email address has an open invitation. */
    exists(service: Service, email: string): Statement | undefined;
    /** Statements that use up the address's invitations. They commit when the address is verified. */
    consume(service: Service, email: string): Statement[];
  };
  /** An SQL condition: the user can sign in by this method. A user cannot remove their last credential. */
  hasCredential?(service: Service, uid: string): Statement | undefined;
  /** An SQL condition: the user has a second factor of this method. */
  hasSecondFactor?(service: Service, uid: string): Statement | undefined;
  /** The counters of failed attempts that can lock this user out. */
  loginCounters?(service: Service, user: UserRecord): Promise<LoginCounter[]>;
  /** Statements that commit in the same transaction as the user's suspension. */
  onSuspend?(user: UserRecord): Statement[];
  /**
   * Statements and jobs that commit in the same transaction as the user's deletion, just before it. Throw an
   * `ApiError` to prevent the deletion. Accounts that were never verified are deleted in bulk without this call, so a
   * table that can hold their rows needs `REFERENCES users ON DELETE CASCADE`.
   */
  onDelete?(c: Actor, user: UserRecord): Promise<Pick<Batch, "writes" | "jobs">>;
  /** What the feature adds to the user's data export and to the operator's view of the user. */
  describeUser?(service: Service, user: UserRecord): Promise<Partial<AdminAccount>>;
}

export interface RequiredBinding {
  name: keyof Env;
  /** How to add the binding, if copying it from Splitkey's wrangler.toml is not enough. */
  hint?: string;
}

export type PublicConfig = Partial<Omit<Config, "features">> & { features?: Partial<Config["features"]> };

/** A handler declares its own type for `job`. If it throws, the queue delivers the job again, so it must be idempotent. */
export type JobHandler = (service: Service, job: never, delivery: JobDelivery) => Promise<void>;

export type AfterJobFailure = "discard" | { retryAfterSeconds: number };

/** `prune` runs a DELETE that takes a row limit, and repeats it a few times if there is more to delete. */
export type CleanupTask = (service: Service, prune: Prune) => Promise<void>;
export type Prune = (deleteUpTo: (limit: number) => Statement) => Promise<void>;

/**
 * @example
 * export const notes = defineFeature({
 *   name: "notes",
 *   routes: [addNote], // at level `full`, so only verified users have notes
 *   jobs: { "note-added": indexNote },
 *   onDelete: async (_c, { uid }) => ({ writes: [sql`DELETE FROM notes WHERE uid = ${uid}`], jobs: [] }),
 * });
 */
export function defineFeature(feature: Feature): Feature {
  const { isEnabled, routes = [] } = feature;
  if (!isEnabled) return feature;
  const onlyWhileEnabled = (route: Route): Route => ({
    ...route,
    enabled: (c) => isEnabled(c.settings) && route.enabled?.(c) !== false,
  });
  return { ...feature, routes: routes.map(onlyWhileEnabled) };
}

/** Every export of these modules, each of which exports only routes. */
export function routesIn(...modules: Record<string, Route>[]): Route[] {
  return modules.flatMap((module) => Object.values(module));
}
