import type { Actor } from "../../base/service.ts";
import { countToday } from "../../base/store/counts.ts";
import { commit } from "../../base/store/database.ts";
import { type NewEvent, upsertMergedEvent } from "../../base/store/events.ts";
import { networkOf } from "../limits/network.ts";

/** Records something that changed nothing and that anyone can cause. */
export async function recordMergedEvent({ env, ip }: Actor, event: NewEvent): Promise<void> {
  const counts = event.type === "login_failed" ? [countToday(event.type, event.reason)] : [];
  await commit(env.DB, [upsertMergedEvent({ ...event, ip }, networkOf(ip)), ...counts]);
}
