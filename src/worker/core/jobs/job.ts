/**
 * The shapes of queued jobs. No job holds a secret. A job can be queued by one release and run by the next, so a shape
 * may only gain optional members. A feature declares the shapes of its own jobs.
 */
import type { LinkKind, NoticeType, WebhookType } from "../../../protocol/names.ts";
import type { User } from "../../../protocol/shapes.ts";
import type { TokenToInvalidate } from "../../base/store/token-index.ts";

export interface Job {
  /** Selects the handler: see `Feature.jobs`. */
  what: string;
}

/** A job that commits in the same transaction as a change. `id` is its key in the outbox: use a new UUIDv7. */
export interface OutboxJob extends Job {
  id: string;
}

export interface JobDelivery {
  /** The queue's id for the message. It is the same on every attempt. */
  id: string;
  /** All the jobs that were delivered together, including this one. They share one invocation's limits. */
  batch: Job[];
}

/** A request to email a link. Only the job looks the user up, so the HTTP response cannot reveal who has an account. */
export interface LinkJob extends Job {
  /** `exists` answers a registration with an email address that is taken. It sends a reset link. */
  what: LinkKind | "exists";
  address: string;
  requestedAt: number;
  next?: string;
  /** For `confirm-email`, where `address` does not belong to the user yet. */
  uid?: string;
  /** The digest of the browser's `attempt`, if the email should also have a code. */
  attempt?: string;
  /** The request included the account's password. */
  hadPassword?: boolean;
  /** The id under which the request has already been counted against the email limit, if it has. */
  countedAs?: string;
}

export type MailRecipient = Pick<User, "name" | "locale" | "timezone">;

/** A notification email. The job carries everything that the email needs, since the user may be deleted by then. */
export interface NoticeJob extends OutboxJob, MailRecipient {
  what: "notice";
  type: NoticeType;
  address: string;
  /** Whether the user has verified `address`. */
  verified: boolean;
  at: number;
  /** What the email is about, such as a provider's name or the new email address. */
  detail: string;
  /** One role, or several separated by spaces. */
  role?: string;
}

export interface WebhookJob extends OutboxJob {
  what: "webhook";
  body: { type: WebhookType; timestamp: string; data: object };
}

/** Tokens that could not be invalidated during a change. */
export interface InvalidationJob extends OutboxJob {
  what: "tell";
  tokens: TokenToInvalidate[];
  since: number;
  /** By this time, their cached users have expired anyway. */
  until: number;
}
