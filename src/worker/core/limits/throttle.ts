import { SelfDeleting } from "../../base/self-deleting.ts";

/** At most `limit` strikes in any `seconds`, from this source or from all together. `worst` asks about the source that must wait longest. */
export interface Limit {
  limit: number;
  seconds: number;
  from: "source" | "anywhere" | "worst";
}

export interface ThrottleAttempt {
  source: string;
  /** Whether it counts against the budgets. A right password does not, and so costs no write. */
  strike: boolean;
  /** A source that has been let through is let through again, uncounted. */
  repeatsAreFree?: boolean;
}

interface Strike {
  at: number;
  source: string;
}

/** The recent strikes against one address, user or ID token. One thread counts them, so the limits are exact. */
export class Throttle extends SelfDeleting<{ strikes: Strike[]; expiresAt: number }> {
  /** Returns 0 if the attempt may count, else the seconds until one would. A refused attempt is not a strike. */
  async report({ source, strike, repeatsAreFree }: ThrottleAttempt, budgets: Limit[]): Promise<number> {
    const now = Date.now();
    const keepMs = Math.max(...budgets.map(({ seconds }) => seconds)) * 1000;
    const strikes = (this.record?.strikes ?? []).filter(({ at }) => at + keepMs > now);
    const own = strikes.filter((earlier) => earlier.source === source);
    if (repeatsAreFree && own.length > 0) return 0;

    const freeAt = budgets.flatMap(({ limit, seconds, from }) => {
      const groups =
        from === "worst"
          ? [...Map.groupBy(strikes, (each) => each.source).values()]
          : [from === "source" ? own : strikes];
      return groups.map((counted) => (counted.at(-limit)?.at ?? -Infinity) + seconds * 1000);
    });
    const wait = Math.ceil((Math.max(now, ...freeAt) - now) / 1000);
    if (wait === 0 && strike) await this.save({ strikes: [...strikes, { at: now, source }], expiresAt: now + keepMs });
    return wait;
  }
}
