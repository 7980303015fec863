export const PAGES_PATH = "/auth";
export const API_PATH = "/auth/api";
export const KEY_HEADER = "X-Signin-Key";
/** An HTML form cannot send a header, so it sends the session key in this field. */
export const KEY_FIELD = "splitkey-key";
/** The session cookie's name, without its `__Host-` or `__Secure-` prefix. */
export const SESSION_COOKIE = "splitkey";

/** The levels that a route can require of a session. Each level includes the requirements of the one before it. */
export const SESSION_LEVELS = ["user", "full", "fresh"] as const;
export type SigninLevel = (typeof SESSION_LEVELS)[number];

/** How long after sign-in a session counts as `fresh`. */
export const FRESH_SECONDS = 600;

/** The kinds of emailed link. Each opens the page of the same name. */
export const LINK_KINDS = ["verify", "reset", "confirm-email", "magic-link"] as const;
export type LinkKind = (typeof LINK_KINDS)[number];

/** The pages that an emailed link can open. An invitation is not a `LinkKind`, because its link belongs to no user. */
export const LINK_PAGES = [...LINK_KINDS, "invitation"] as const;

/** The `action` that a Turnstile token must have been made for. */
export type CaptchaAction = "register" | "forgot" | "magic-link";

export const EVENT_TYPES = [
  "register",
  "login",
  "login_failed",
  "logout",
  "logout_redundant",
  "logout_everywhere",
  "key_mismatch",
  "session_ended",
  "email_verified",
  "email_change_requested",
  "email_changed",
  "password_set",
  "password_changed",
  "password_reset",
  "username_set",
  "username_removed",
  "profile_changed",
  "identity_linked",
  "identity_unlinked",
  "passkey_added",
  "passkey_renamed",
  "passkey_removed",
  "totp_enabled",
  "totp_disabled",
  "recovery_code_used",
  "recovery_codes_renewed",
  "factors_cleared",
  "account_claimed",
  "account_suspended",
  "account_unsuspended",
  "account_deleted",
  "mail_failed",
  "invitation_sent",
  "invitation_withdrawn",
  "app_allowed",
  "app_removed",
  "grant_reused",
  "key_created",
  "key_removed",
  "client_added",
  "client_rotated",
  "client_removed",
  "signing_key_rotated",
  "roles_changed",
  "org_created",
  "org_changed",
  "org_deleted",
  "member_added",
  "member_changed",
  "member_removed",
  "member_left",
  "account_unlocked",
  "password_removed",
  "verification_resent",
  "users_imported",
  "webhook_failed",
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

/** The reasons of a `login_failed` event. */
export type LoginFailure =
  | "bad_password"
  | "unknown_user"
  | "suspended"
  | "unverified"
  | "bad_code"
  | "bad_passkey"
  | "old_hash_failed"
  | "extra_try";

/** The reasons of a `mail_failed` event. */
export type MailFailureReason = "mail_refused" | "plan_restricted" | "sender_refused" | "quota" | "unreachable";

/** The events that send the user a notification email: every change to their credentials or their access. */
export const NOTICE_TYPES = [
  "email_changed",
  "password_set",
  "password_changed",
  "password_reset",
  "username_set",
  "username_removed",
  "identity_linked",
  "identity_unlinked",
  "passkey_added",
  "passkey_removed",
  "totp_enabled",
  "totp_disabled",
  "recovery_code_used",
  "recovery_codes_renewed",
  "factors_cleared",
  "account_claimed",
  "account_deleted",
  "app_allowed",
  "key_created",
  "password_removed",
  "roles_changed",
  "org_deleted",
  "member_changed",
  "member_removed",
] as const satisfies EventType[];
export type NoticeType = (typeof NOTICE_TYPES)[number];

export const WEBHOOK_TYPES = [
  "user.created",
  "user.verified",
  "user.changed",
  "user.deleted",
  "org.created",
  "org.changed",
  "org.deleted",
  "member.added",
  "member.changed",
  "member.removed",
  "invitation.sent",
  "invitation.withdrawn",
] as const;
export type WebhookType = (typeof WEBHOOK_TYPES)[number];

/** An event's `by` value when the request was authorised with `ADMIN_TOKEN`. */
export const BY_ADMIN_TOKEN = "ADMIN_TOKEN";
