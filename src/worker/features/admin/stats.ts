import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { commit, sql } from "../../base/store/database.ts";
import type { CountedType } from "../../base/store/events.ts";
import { toIsoDay } from "../../base/store/events.ts";
import { route } from "../../http/route.ts";

/**
 * Below this number the users are counted directly, which stays correct after a manual edit of the table. From here on,
 * the running total in `user_count` is used.
 */
const MAX_COUNTED = 5000;

interface DailyCount {
  day: string;
  type: CountedType;
  kind: string;
  count: number;
}

export const stats = route({
  ...ADMIN_ROUTES.getStats,
  async handle(c, { query }) {
    const period = Array.from({ length: query.days }, (_, index) =>
      toIsoDay(Date.now() - (query.days - 1 - index) * DAY_MS),
    );
    const { counts, totals } = await commit(c.env.DB, [], {
      // An `extra_try` is one of two attempts of the same sign-in. The other attempt is already counted.
      counts: sql<DailyCount>`SELECT day, type, kind, count FROM daily_counts WHERE day >= ${period[0]} AND kind != 'extra_try'`,
      totals: sql<{ users: number }>`SELECT iif(count(*) < ${MAX_COUNTED}, count(*),
        max(count(*), (SELECT count FROM user_count WHERE id = 1))) AS users FROM (SELECT 1 FROM users LIMIT ${MAX_COUNTED})`,
    });
    const byDay = Map.groupBy(counts, ({ day }) => day);
    const days = period.map((day) => {
      const total = (type: CountedType): number => sum(byDay.get(day)?.filter((row) => row.type === type) ?? []);
      return { day, signups: total("register"), logins: total("login"), failures: total("login_failed") };
    });
    const byMethod = Map.groupBy(
      counts.filter(({ type }) => type === "login"),
      ({ kind }) => kind,
    );
    const methods = [...byMethod]
      .map(([method, methodCounts]) => ({ method, logins: sum(methodCounts) }))
      .sort((a, b) => b.logins - a.logins);
    return { users: totals[0]?.users ?? 0, days, methods };
  },
});

function sum(counts: DailyCount[]): number {
  return counts.reduce((total, { count }) => total + count, 0);
}
