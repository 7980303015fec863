/** Notification emails and webhooks are derived from what changed, so that no route can forget to send one. */

import { v7 as uuidv7 } from "uuid";
import type { WebhookType } from "../../../protocol/names.ts";
import { NOTICE_TYPES } from "../../../protocol/names.ts";
import type { Service } from "../../base/service.ts";
import type { NewEvent } from "../../base/store/events.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { MailRecipient, NoticeJob, WebhookJob } from "./job.ts";

export type NoticeRecipient = MailRecipient & Pick<UserRecord, "email" | "emailVerified">;

/** The notification emails for an event. A change of email address notifies both the old and the new address. */
export function noticeJobs(
  { settings }: Service,
  { type, reason = "", detail: role }: Pick<NewEvent, "type" | "reason" | "detail">,
  before: NoticeRecipient,
  after: NoticeRecipient,
): NoticeJob[] {
  const noticeType = NOTICE_TYPES.find((candidate) => candidate === type);
  if (!noticeType) return [];
  const { name, locale, timezone } = after;
  const notice = ({ email: address, emailVerified: verified }: NoticeRecipient, detail: string): NoticeJob => {
    const at = Date.now();
    return {
      what: "notice",
      id: uuidv7(),
      type: noticeType,
      address,
      verified,
      at,
      detail,
      role,
      name,
      locale,
      timezone,
    };
  };
  if (before.email !== after.email) {
    // An old address that was never verified may belong to someone else, who must not learn the new one.
    return [before, after].map((recipient) => notice(recipient, recipient.emailVerified ? after.email : "…"));
  }
  const providerName = type.startsWith("identity_") ? settings.providerNames.get(reason) : undefined;
  return [notice(after, providerName ?? reason)];
}

/** A change to one of these sends `user.changed`. */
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

/** One job, or none if `WEBHOOK_EVENTS` does not include this type. */
export function webhookJobs({ settings }: Service, type: WebhookType, data: object): WebhookJob[] {
  if (!settings.webhook?.types.includes(type)) return [];
  return [{ what: "webhook", id: uuidv7(), body: { type, timestamp: toIsoTime(Date.now()), data } }];
}
