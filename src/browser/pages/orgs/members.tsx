import { useState } from "hono/jsx/dom";
import { displayEmail } from "../../../protocol/display-email.ts";
import { mayManage } from "../../../protocol/roles.ts";
import type { Member } from "../../client/index.ts";
import { InlineForm, Row, Section } from "../account/parts.tsx";
import { ActionButton } from "../form/button.tsx";
import { EmailField } from "../form/fields.tsx";
import { Form, type Values } from "../form/form.tsx";
import { FormError } from "../shell/errors.ts";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import { RoleSelect, roleName } from "./roles.tsx";
import { isOnlyOwner, loadMoreMembers, type ViewProps } from "./view.ts";

/** The search form is shown only for lists longer than this. */
const SEARCH_THRESHOLD = 10;

export function Members(props: ViewProps) {
  const { org, members, extend } = props;
  const [found, setFound] = useState<Member | undefined>(undefined);
  const findByEmail = async (email: string): Promise<Member | undefined> =>
    (await client.members({ org: org.id, email })).members[0];

  async function find(value: Values): Promise<void> {
    const email = value("email").trim();
    const member = email ? await findByEmail(email) : undefined;
    setFound(member);
    if (!member) throw new FormError(orgTexts.notFound, "email");
  }

  async function reload(): Promise<void> {
    await props.reload();
    if (found) setFound(await findByEmail(found.email));
  }

  const showMore = async (): Promise<void> => extend({ members: await loadMoreMembers(org.id, members) });
  return (
    <Section title={orgTexts.members}>
      {(members.cursor || members.entries.length > SEARCH_THRESHOLD) && (
        <div key="find" class="find">
          <Form submit={orgTexts.find} look="ordinary" action={find}>
            <EmailField label={orgTexts.findLabel} autocomplete="off" />
          </Form>
        </div>
      )}
      <ul key="rows" class="rows">
        {(found ? [found] : members.entries).map((member) => (
          <MemberRow key={member.uid} member={member} {...props} reload={reload} />
        ))}
      </ul>
      {(found || members.cursor) && (
        <ActionButton key="more" action={found ? async () => setFound(undefined) : showMore}>
          {found ? orgTexts.showAll : t.account.showMore}
        </ActionButton>
      )}
    </Section>
  );
}

function MemberRow({ member, ...props }: ViewProps & { member: Member }) {
  const { org, user, reload } = props;
  const { uid, name, role, createdAt } = member;
  const [address, isSelf] = [displayEmail(member.email), uid === user.uid];
  const mayChange = mayManage(org.role, role) && !(isSelf && isOnlyOwner(props));
  const { changeRole, removeWarning } = orgTexts;
  const { remove, save } = t.account;

  const change = (value: Values): Promise<void> =>
    client.setMemberRole({ org: org.id, uid, role: value("role") }).finally(reload);
  const onRemove = (): Promise<void> => client.removeMember({ org: org.id, uid }).finally(reload);

  const title = (
    <>
      <UntrustedName name={name ?? address} /> {isSelf && <span class="badge">{orgTexts.you}</span>}
    </>
  );
  const facts = [roleName(role), orgTexts.joined(formatTime(createdAt, user.timezone))];
  return (
    <Row title={title} rights={name ? [address] : []} facts={facts}>
      {mayChange && (
        <InlineForm key="role" opener={changeRole} label={`${changeRole}: ${address}`} submit={save} action={change}>
          <RoleSelect userRole={org.role} value={role} />
          {isSelf && <p>{orgTexts.ownRoleWarning}</p>}
        </InlineForm>
      )}
      {mayChange && !isSelf && (
        <InlineForm
          key="remove"
          opener={remove}
          label={`${remove}: ${address}`}
          submit={remove}
          look="danger"
          action={onRemove}
        >
          <p>{removeWarning}</p>
        </InlineForm>
      )}
    </Row>
  );
}
