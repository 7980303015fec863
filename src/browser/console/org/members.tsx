import { displayEmail } from "../../../protocol/display-email.ts";
import { canonicalEmail } from "../../../protocol/email.ts";
import type { Member, OrgInvitation } from "../../../protocol/org-shapes.ts";
import type { Org } from "../../../protocol/shapes.ts";
import { InlineForm, Row, Section } from "../../pages/account/parts.tsx";
import { Form, type Values } from "../../pages/form/form.tsx";
import { Select } from "../../pages/form/select.tsx";
import { FormError } from "../../pages/shell/errors.ts";
import { query } from "../../pages/shell/navigate.ts";
import { config } from "../../pages/shell/site.ts";
import { t } from "../../pages/shell/texts.ts";
import { ConfirmButton, Input } from "../parts/controls.tsx";
import { InvitationForm, InvitationRow } from "../parts/invitation.tsx";
import { List, type Listing } from "../parts/list.tsx";
import { UserLink } from "../parts/names.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin, findUid } from "../shell/admin.ts";
import { viewUrl, visit } from "../shell/route.tsx";
import { w } from "../shell/wording.ts";

export function Members({ org, members }: { org: Org; members: Listing<Member> }) {
  const add = async (value: Values) => admin.putMember(org.id, await findUid(value("email"), "email"), value("role"));
  function find(value: Values): Promise<void> {
    const member = value("member").trim();
    if (member && !canonicalEmail(member)) throw new FormError(t.errors.invalid_email, "member");
    return visit(viewUrl("org", { org: org.id, member }));
  }
  return (
    <Section title={w.orgs.members}>
      {(members.loadMore || query("member")) && (
        <search class="filters">
          <Form submit={w.search} action={find}>
            <Input name="member" label={w.orgs.findMember} value={query("member")} required={false} />
          </Form>
        </search>
      )}
      <List
        listing={members}
        empty={w.none}
        row={(member) => <MemberRow key={member.uid} org={org} member={member} />}
      />
      <InlineForm opener={w.orgs.addMember} submit={w.orgs.addMember} action={adminAction(add)}>
        <div class="pair">
          <Input name="email" label={t.pages.email} inputmode="email" hint={<p>{w.orgs.addMemberHint}</p>} />
          <RoleSelect />
        </div>
      </InlineForm>
    </Section>
  );
}

function MemberRow({ org, member }: { org: Org; member: Member }) {
  const { uid, email, name, role } = member;
  const shownEmail = displayEmail(email);
  const setRole = (value: Values) => admin.setMemberRole(org.id, uid, value("role"));
  return (
    <Row title={<UserLink uid={uid} email={email} />} facts={[role, name]}>
      <InlineForm
        opener={w.orgs.changeRole}
        label={`${w.orgs.changeRole}: ${shownEmail}`}
        submit={t.account.save}
        action={adminAction(setRole)}
      >
        <RoleSelect value={role} />
      </InlineForm>
      <ConfirmButton
        verb={t.account.remove}
        subject={shownEmail}
        warning={w.orgs.removeMemberWarning}
        call={() => admin.removeMember(org.id, uid)}
      />
    </Row>
  );
}

export function Invitations({ org, invitations }: { org: Org; invitations: Listing<OrgInvitation> }) {
  const invite = (value: Values) =>
    admin.inviteMember(org.id, { email: value("email"), role: value("role"), locale: value("locale") });
  const row = (invitation: OrgInvitation) => (
    <InvitationRow
      key={invitation.id}
      invitation={invitation}
      resend={() => admin.resendOrgInvitation(org.id, invitation.id)}
      withdraw={() => admin.withdrawOrgInvitation(org.id, invitation.id)}
    />
  );
  return (
    <Section title={w.tabs.invitations}>
      <InvitationForm invite={invite}>
        <RoleSelect />
      </InvitationForm>
      <List listing={invitations} empty={w.invitations.noneOpen} row={row} />
    </Section>
  );
}

/** Also offers the current role if it was removed from `ORG_ROLES`. Otherwise the first option, `owner`, would be selected. */
function RoleSelect({ value = "member" }: { value?: string }) {
  const roles = [...new Set([...(config.orgRoles ?? []), value])];
  return <Select name="role" label={w.role} choices={roles.map((role) => [role, role] as const)} value={value} />;
}
