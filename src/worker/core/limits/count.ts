/** What every exact limit is made of. */
import { Refusal, reach } from "../../../protocol/refusal.ts";
import { reasons } from "../../../protocol/texts/en/errors.ts";
import type { Service } from "../../base/service.ts";
import type { Attempt, Budget, Throttle } from "./throttle.ts";

declare module "../../base/env.ts" {
  interface Env {
    THROTTLES: DurableObjectNamespace<Throttle>;
  }
}

/** Says how long, and with `reason` what works meanwhile. */
export function tooMany(retryAfterSeconds: number, reason?: "resetWorks" | "recoveryWorks"): Refusal {
  const minutes = Math.ceil(retryAfterSeconds / 60);
  const message = `Too many attempts. Try again in ${minutes} min. ${reason ? reasons[reason] : ""}`.trim();
  return new Refusal("rate_limited", { retryAfterSeconds, reason, message });
}

export function report({ env }: Service, name: string, attempt: Attempt, budgets: Budget[]): Promise<number> {
  return reach(() => env.THROTTLES.getByName(name).report(attempt, budgets));
}

export function forget({ env }: Service, name: string): Promise<void> {
  return reach(() => env.THROTTLES.getByName(name).destroy());
}
