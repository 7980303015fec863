import type { AdminDetail } from "../../../protocol/admin-shapes.ts";
import { displayEmail } from "../../../protocol/display-email.ts";
import { InlineForm, Row, Section } from "../../pages/account/parts.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { t } from "../../pages/shell/texts.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { Input, splitList } from "../parts/controls.tsx";
import { OrgLink } from "../parts/names.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin } from "../shell/admin.ts";
import { w } from "../shell/wording.ts";

export function Details({ user, pendingEmail }: AdminDetail) {
  const facts = [
    [w.user.uid, user.uid],
    [w.user.externalId, user.externalId],
    [t.account.username, user.username],
    [w.user.pendingEmail, pendingEmail && displayEmail(pendingEmail)],
    [w.user.created, formatTime(user.createdAt)],
    [
      w.user.lastLogin,
      user.lastLoginAt && [formatTime(user.lastLoginAt), user.lastLoginIp].filter(Boolean).join(" · "),
    ],
    [t.account.language, user.locale],
    [t.account.timezone, user.timezone],
  ].filter(([, value]) => value);
  return (
    <Section title={w.user.details}>
      <dl class="facts">
        {facts.map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </Section>
  );
}

export function Roles({ user: { uid, roles, emailVerified } }: AdminDetail) {
  const save = (value: Values) => admin.setRoles(uid, splitList(value("roles"), /[\s,;]+/));
  return (
    <Section title={w.user.roles} intro={roles.join(", ") || (emailVerified ? w.none : w.user.rolesNeedAddress)}>
      {emailVerified && (
        <InlineForm opener={w.user.changeRoles} submit={t.account.save} action={adminAction(save, t.account.saved)}>
          <Input
            name="roles"
            label={w.user.roles}
            value={roles.join(" ")}
            required={false}
            hint={<p>{w.user.rolesHint}</p>}
          />
        </InlineForm>
      )}
    </Section>
  );
}

export function Memberships({ orgs }: AdminDetail) {
  return (
    <Section title={w.tabs.orgs} intro={orgs.length > 0 ? undefined : w.none}>
      <ul class="rows">
        {orgs.map((org) => (
          <Row title={<OrgLink {...org} />} facts={[org.role]} />
        ))}
      </ul>
    </Section>
  );
}
