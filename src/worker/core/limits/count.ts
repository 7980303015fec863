/** What every exact limit is made of. */
import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { reasons } from "../../../protocol/texts/en/errors.ts";
import type { Service } from "../../base/service.ts";
import type { Limit, Throttle, ThrottleAttempt } from "./throttle.ts";

declare module "../../base/env.ts" {
  interface Env {
    THROTTLES: DurableObjectNamespace<Throttle>;
  }
}

/** Says how long, and with `reason` what works meanwhile. */
export function rateLimitError(retryAfterSeconds: number, reason?: "resetWorks" | "recoveryWorks"): ApiError {
  const minutes = Math.ceil(retryAfterSeconds / 60);
  const message = `Too many attempts. Try again in ${minutes} min. ${reason ? reasons[reason] : ""}`.trim();
  return new ApiError("rate_limited", { retryAfterSeconds, reason, message });
}

export function reportAttempt(
  { env }: Service,
  name: string,
  attempt: ThrottleAttempt,
  budgets: Limit[],
): Promise<number> {
  return orUnavailable(() => env.THROTTLES.getByName(name).report(attempt, budgets));
}

export function resetCounter({ env }: Service, name: string): Promise<void> {
  return orUnavailable(() => env.THROTTLES.getByName(name).destroy());
}
