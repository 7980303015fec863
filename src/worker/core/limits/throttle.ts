import { SelfDeleting } from "../../base/self-deleting.ts";

/** At most `limit` counted attempts in any window of `seconds`. */
export interface Limit {
  limit: number;
  seconds: number;
  /** Whose attempts count: this source's, all sources' together, or those of the source that must wait longest. */
  from: "source" | "anywhere" | "worst";
}

export interface ThrottleAttempt {
  /** Who is trying, such as an IP address. */
  source: string;
  /** Whether the attempt counts towards the limits. A correct password does not, and so costs no write. */
  strike: boolean;
  /** A source that has been allowed once is allowed again, and not counted again. */
  repeatsAreFree?: boolean;
}

interface CountedAttempt {
  at: number;
  source: string;
}

/** One rate-limit counter, such as the wrong passwords for one email address. An object is single-threaded, so it is exact. */
export class Throttle extends SelfDeleting<{ strikes: CountedAttempt[]; expiresAt: number }> {
  /** Returns 0 if the attempt is allowed, and otherwise the seconds to wait. A rejected attempt is not counted. */
  async report({ source, strike, repeatsAreFree }: ThrottleAttempt, limits: Limit[]): Promise<number> {
    const now = Date.now();
    const keepMs = Math.max(...limits.map(({ seconds }) => seconds)) * 1000;
    const recent = (this.record?.strikes ?? []).filter(({ at }) => at + keepMs > now);
    if (repeatsAreFree && recent.some((earlier) => earlier.source === source)) return 0;

    const allowedAt = limits.flatMap(({ limit, seconds, from }) =>
      groupsToCount(recent, from, source).map((group) => (group.at(-limit)?.at ?? -Infinity) + seconds * 1000),
    );
    const wait = Math.ceil((Math.max(now, ...allowedAt) - now) / 1000);
    if (wait === 0 && strike) await this.save({ strikes: [...recent, { at: now, source }], expiresAt: now + keepMs });
    return wait;
  }
}

function groupsToCount(attempts: CountedAttempt[], from: Limit["from"], source: string): CountedAttempt[][] {
  if (from === "anywhere") return [attempts];
  if (from === "source") return [attempts.filter((attempt) => attempt.source === source)];
  return [...Map.groupBy(attempts, (attempt) => attempt.source).values()];
}
