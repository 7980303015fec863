import { displayEmail } from "../../../protocol/display-email.ts";
import { mayManage } from "../../../protocol/roles.ts";
import type { OrgInvitation } from "../../client/index.ts";
import { InlineForm, Row, Section } from "../account/parts.tsx";
import { ActionButton } from "../form/button.tsx";
import { EmailField } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { RoleSelect, roleName } from "./roles.tsx";
import { loadMoreInvitations, type ViewProps } from "./view.ts";

export function Invitations(props: ViewProps) {
  const { org, invitations, reload, extend } = props;

  async function invite(value: Values): Promise<string> {
    const email = value("email").trim();
    await client.inviteMember({ org: org.id, email, role: value("role") }).finally(reload);
    return orgTexts.sent(email);
  }

  const showMore = async (): Promise<void> => extend({ invitations: await loadMoreInvitations(org.id, invitations) });
  return (
    <Section title={orgTexts.invitations} intro={invitations.entries.length > 0 ? undefined : orgTexts.noInvitations}>
      <InlineForm key="invite" opener={orgTexts.invite} submit={orgTexts.sendInvitation} action={invite}>
        <div class="pair">
          <EmailField autocomplete="off" />
          <RoleSelect userRole={org.role} />
        </div>
      </InlineForm>
      <ul key="rows" class="rows">
        {invitations.entries.map((invitation) => (
          <InvitationRow key={invitation.id} invitation={invitation} {...props} />
        ))}
      </ul>
      {invitations.cursor && <ActionButton action={showMore}>{t.account.showMore}</ActionButton>}
    </Section>
  );
}

function InvitationRow({ invitation, org, user, reload }: ViewProps & { invitation: OrgInvitation }) {
  const { id, email, role, expiresAt } = invitation;
  const address = displayEmail(email);

  async function resend(): Promise<string> {
    await client.resendInvitation({ org: org.id, id }).finally(reload);
    return orgTexts.resent;
  }
  const withdraw = (): Promise<void> => client.withdrawInvitation({ org: org.id, id }).finally(reload);

  return (
    <Row title={address} facts={[roleName(role), orgTexts.expires(formatTime(expiresAt, user.timezone))]}>
      {mayManage(org.role, role) && (
        <>
          <ActionButton label={`${t.pages.resend}: ${address}`} action={resend}>
            {t.pages.resend}
          </ActionButton>
          <ActionButton look="danger" label={`${orgTexts.withdraw}: ${address}`} action={withdraw}>
            {orgTexts.withdraw}
          </ActionButton>
        </>
      )}
    </Row>
  );
}
