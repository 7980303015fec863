/** Notices and webhooks follow from what changed, so that no route can forget one. */
import { v7 as uuidv7 } from "uuid";
import { type EventType, NOTICE_TYPES } from "../../../protocol/names.ts";
import type { Service } from "../../base/service.ts";
import { showTime, showUser } from "../../base/store/show.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { NoticeJob, WebhookJob, WebhookType } from "./job.ts";

export function noticesOf(
  { settings }: Service,
  { type, reason = "" }: { type: EventType; reason?: string },
  before: UserRecord,
  after: UserRecord,
): NoticeJob[] {
  const notice = NOTICE_TYPES.find((candidate) => candidate === type);
  if (!notice) return [];
  const { name, locale, timezone } = after;
  const moved = before.email !== after.email;
  return (moved ? [before, after] : [after]).map(({ email: address, emailVerified: verified }) => {
    // An old address that was never verified may be a stranger's, who must not learn the new one.
    const newAddress = verified ? after.email : "…";
    const detail = moved ? newAddress : (settings.providerNames.get(reason) ?? reason);
    return {
      what: "notice",
      id: uuidv7(),
      type: notice,
      address,
      verified,
      at: Date.now(),
      detail,
      name,
      locale,
      timezone,
    };
  });
}

const WATCHED = ["email", "username", "name", "locale", "timezone", "suspended"] as const;

/** `before` is undefined for a new user, and `after` for a deleted one. */
export function webhooksOf(
  { settings }: Service,
  before: UserRecord | undefined,
  after: UserRecord | undefined,
): WebhookJob[] {
  if (!settings.webhook) return [];
  if (!after) return before ? [webhook("user.deleted", { uid: before.uid })] : [];
  const types: WebhookType[] = [];
  if (!before) types.push("user.created");
  if (after.emailVerified && !before?.emailVerified) types.push("user.verified");
  if (before && WATCHED.some((field) => before[field] !== after[field])) types.push("user.changed");
  return types.map((type) => webhook(type, { ...showUser(after), suspended: after.suspended }));
}

function webhook(type: WebhookType, data: WebhookJob["body"]["data"]): WebhookJob {
  return { what: "webhook", id: uuidv7(), body: { type, timestamp: showTime(Date.now()), data } };
}
