import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { BY_ADMIN_TOKEN } from "../../../protocol/names.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { all, listOf, sql } from "../../base/store/database.ts";
import { eventIdAt } from "../../base/store/events.ts";
import { route } from "../../http/route.ts";
import { readEventPage, serializeEvent } from "../account/event-log.ts";

export const listAllEvents = route({
  ...ADMIN_ROUTES.listEvents,
  async handle(c, { query: { uid, org: orgId, type, until, ...query } }) {
    const by = query.by?.toUpperCase() === BY_ADMIN_TOKEN ? BY_ADMIN_TOKEN : query.by;
    const before = query.cursor ?? (until && eventIdAt(Date.parse(until) + DAY_MS));
    const { rows, ...rest } = await readEventPage(c.env.DB, { uid, orgId, by, type, before }, query.limit);
    const uids = listOf(rows.flatMap((row) => [row.uid ?? "", row.by ?? ""]));
    const users = await all(
      c.env.DB,
      sql<{ uid: string; email: string }>`SELECT uid, email FROM users WHERE uid IN ${uids}`,
    );
    const emailByUid = new Map<string | null, string>(users.map((user) => [user.uid, user.email]));
    const events = rows.map((row) => ({
      ...serializeEvent(row),
      uid: row.uid,
      email: emailByUid.get(row.uid),
      addressDigest: row.addressDigest ?? undefined,
      by: row.by ?? undefined,
      byEmail: emailByUid.get(row.by),
    }));
    return { events, ...rest };
  },
});
