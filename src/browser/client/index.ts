/** `splitkey/client`. Everything exported here is public API. */
export type { ErrorCode } from "../../protocol/errors.ts";
export type { ApiKey, App, Asking, ConsentRequest, NewApiKey, TokenVerdict } from "../../protocol/oauth-shapes.ts";
export type { Joined, Member, MemberPage, OrgInvitation, OrgInvitationPage } from "../../protocol/org-shapes.ts";
export type { HashParameters } from "../../protocol/password.ts";
export type { AccessRequirement as Need } from "../../protocol/roles.ts";
export type {
  AccountExport,
  Challenge,
  Config,
  CurrentSession,
  Event as AccountEvent,
  EventPage,
  Identity,
  InboxMessage,
  InvitationInfo,
  LinkInfo,
  LinkToken,
  ListedSession,
  Membership,
  Org,
  OwnAccount,
  OwnOrg,
  Passkey,
  Session,
  SignedIn,
  User,
  Verdict,
} from "../../protocol/shapes.ts";
export { type AdminClient, createAdminClient } from "./admin.ts";
export { newAttempt } from "./attempt.ts";
export { type Client, type ClientOptions, createClient } from "./client.ts";
export { type ClientErrorCode, SplitkeyError } from "./error.ts";
export type { Link } from "./input.ts";
export type { KeyChange } from "./key.ts";
export { hashPassword, hashUsernamePassword } from "./password/hash.ts";
export { type PasswordRating, ratePassword } from "./password/rules.ts";
export type { ClientStorage } from "./storage.ts";
