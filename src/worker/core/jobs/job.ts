/** What goes on the queue. No job holds a secret. Jobs outlive a deploy: add optional members, and change none. */
import type { LinkKind, NoticeType } from "../../../protocol/names.ts";
import type { User } from "../../../protocol/shapes.ts";
import type { TokenToTell } from "../../base/store/signins.ts";

/** A wish for a link. The consumer finds out whether anyone has the address, so the request cannot tell. */
export interface LinkJob {
  /** `exists` answers a registration of a taken address, with a reset link. */
  what: LinkKind | "exists";
  address: string;
  requestedAt: number;
  next?: string;
  /** For `confirm-email`, whose address is not the user's yet. */
  uid?: string;
  /** The digest of the attempt that the mail's code is for. */
  attempt?: string;
  /** The request gave the account's password. */
  hadPassword?: boolean;
  /** What the limit on mails has counted it as, if it has. */
  countedAs?: string;
}

export type Reader = Pick<User, "name" | "locale" | "timezone">;

/** Carries all that the mail needs, since its user may be deleted by then. */
export interface NoticeJob extends Reader {
  what: "notice";
  id: string;
  type: NoticeType;
  address: string;
  /** Whether the address is known to be the user's. */
  verified: boolean;
  at: number;
  /** The provider's name, or the new address. */
  detail: string;
}

export interface InvitationJob {
  what: "invitation";
  id: string;
  address: string;
  locale: string | null;
}

export type WebhookType = "user.created" | "user.verified" | "user.changed" | "user.deleted";

export interface WebhookJob {
  what: "webhook";
  id: string;
  body: { type: WebhookType; timestamp: string; data: { uid: string } | (User & { suspended: boolean }) };
}

/** Tokens that did not hear of a change in time. */
export interface TellJob {
  what: "tell";
  id: string;
  tokens: TokenToTell[];
  since: number;
  /** By then, their copies have lapsed. */
  until: number;
}

export type OutboxJob = NoticeJob | InvitationJob | WebhookJob | TellJob;
export type Job = LinkJob | OutboxJob;
