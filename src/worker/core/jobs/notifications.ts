/** Notices and webhooks follow from what changed, so that no route can forget one. */
import { v7 as uuidv7 } from "uuid";
import { NOTICE_TYPES, type WebhookType } from "../../../protocol/names.ts";
import type { Service } from "../../base/service.ts";
import type { NewEvent } from "../../base/store/events.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { MailRecipient, NoticeJob, WebhookData, WebhookJob } from "./job.ts";

export type NoticeRecipient = MailRecipient & Pick<UserRecord, "email" | "emailVerified">;

export function noticeJobs(
  { settings }: Service,
  { type, reason = "", detail: role }: Pick<NewEvent, "type" | "reason" | "detail">,
  before: NoticeRecipient,
  after: NoticeRecipient,
): NoticeJob[] {
  const notice = NOTICE_TYPES.find((candidate) => candidate === type);
  if (!notice) return [];
  const { name, locale, timezone } = after;
  const moved = before.email !== after.email;
  return (moved ? [before, after] : [after]).map(({ email: address, emailVerified: verified }) => {
    // An old address that was never verified may be a stranger's, who must not learn the new one.
    const newAddress = verified ? after.email : "…";
    const provider = type.startsWith("identity_") ? settings.providerNames.get(reason) : undefined;
    const detail = moved ? newAddress : (provider ?? reason);
    return {
      what: "notice",
      id: uuidv7(),
      type: notice,
      address,
      verified,
      at: Date.now(),
      detail,
      role,
      name,
      locale,
      timezone,
    };
  });
}

const WATCHED = ["email", "username", "name", "locale", "timezone", "roles", "suspended"] as const;

/** `before` is undefined for a new user, and `after` for a deleted one. */
export function userWebhookJobs(
  service: Service,
  before: UserRecord | undefined,
  after: UserRecord | undefined,
): WebhookJob[] {
  if (!service.settings.webhook) return [];
  if (!after) return before ? webhookJobs(service, "user.deleted", { uid: before.uid }) : [];
  const types: WebhookType[] = [];
  if (!before) types.push("user.created");
  if (after.emailVerified && !before?.emailVerified) types.push("user.verified");
  const differs = (field: keyof UserRecord): boolean =>
    JSON.stringify(before?.[field]) !== JSON.stringify(after[field]);
  if (before && WATCHED.some(differs)) types.push("user.changed");
  return types.flatMap((type) => webhookJobs(service, type, { ...serializeUser(after), suspended: after.suspended }));
}

/** None, unless the receiver has asked for this type. */
export function webhookJobs({ settings }: Service, type: WebhookType, data: WebhookData): WebhookJob[] {
  if (!settings.webhook?.types.includes(type)) return [];
  return [{ what: "webhook", id: uuidv7(), body: { type, timestamp: toIsoTime(Date.now()), data } }];
}
