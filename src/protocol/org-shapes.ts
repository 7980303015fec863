/** The response types for organisations. */
import * as z from "zod/mini";
import { Org, OwnOrg, Success, time } from "./shapes.ts";

const text = z.nullable(z.string());

export const OrgReply = z.extend(Success, { org: Org });
export type OrgReply = z.infer<typeof OrgReply>;

/** A user's organisations always fit on one page, so `cursor` is null. */
export const OwnOrgs = z.object({ orgs: z.array(OwnOrg), cursor: text });

export const Member = z.object({
  uid: z.string(),
  email: z.string(),
  name: text,
  role: z.string(),
  /** When the member joined. */
  createdAt: time,
});
export type Member = z.infer<typeof Member>;

export const MemberPage = z.object({ members: z.array(Member), cursor: text });
export type MemberPage = z.infer<typeof MemberPage>;

export const OrgInvitation = z.object({
  id: z.string(),
  email: z.string(),
  role: z.string(),
  createdAt: time,
  expiresAt: time,
});
export type OrgInvitation = z.infer<typeof OrgInvitation>;

export const OrgInvitationPage = z.object({ invitations: z.array(OrgInvitation), cursor: text });
export type OrgInvitationPage = z.infer<typeof OrgInvitationPage>;

export const Joined = z.extend(OrgReply, { role: z.string() });
export type Joined = z.infer<typeof Joined>;

export const AdminOrg = z.extend(Org, {
  createdAt: time,
  /** The organisation has been deleted, but the deletion has not reached all of its members yet. */
  deleting: z.boolean(),
});
export type AdminOrg = z.infer<typeof AdminOrg>;

export const AdminOrgPage = z.object({ orgs: z.array(AdminOrg), cursor: text });
export type AdminOrgPage = z.infer<typeof AdminOrgPage>;
