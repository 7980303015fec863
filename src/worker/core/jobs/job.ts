/** What goes on the queue. No job holds a secret. Jobs outlive a deploy: add optional members, and change none. */
import type { LinkKind, NoticeType, WebhookType } from "../../../protocol/names.ts";
import type { Org, User } from "../../../protocol/shapes.ts";
import type { TokenToInvalidate } from "../../base/store/token-index.ts";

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

export type MailRecipient = Pick<User, "name" | "locale" | "timezone">;

/** Carries all that the mail needs, since its user may be deleted by then. */
export interface NoticeJob extends MailRecipient {
  what: "notice";
  id: string;
  type: NoticeType;
  address: string;
  /** Whether the address is known to be the user's. */
  verified: boolean;
  at: number;
  /** The name of a provider, an app or an organisation, or the new address. */
  detail: string;
  /** One role, or several divided by spaces. */
  role?: string;
}

export interface InvitationJob {
  what: "invitation";
  id: string;
  address: string;
  locale: string | null;
}

export interface OrgInvitationJob extends Omit<InvitationJob, "what"> {
  what: "org-invitation";
  invitationId: string;
}

/** An organisation whose members have yet to hear of a change. Its row says how far that has come. */
export interface OrgJob {
  what: "org";
  orgId: string;
}

export type WebhookData =
  | { uid: string }
  | (User & { suspended: boolean })
  | Org
  | { org: Org; uid: string; role: string }
  | { org: Org; id: string; email: string; role: string };

export interface WebhookJob {
  what: "webhook";
  id: string;
  body: { type: WebhookType; timestamp: string; data: WebhookData };
}

/** Tokens that did not hear of a change in time. */
export interface InvalidationJob {
  what: "tell";
  id: string;
  tokens: TokenToInvalidate[];
  since: number;
  /** By then, their copies have lapsed. */
  until: number;
}

export type OutboxJob = NoticeJob | InvitationJob | OrgInvitationJob | WebhookJob | InvalidationJob;
export type Job = LinkJob | OrgJob | OutboxJob;
