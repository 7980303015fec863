import type { AdminDetail } from "../../../protocol/admin-shapes.ts";
import { displayEmail } from "../../../protocol/display-email.ts";
import type { Org } from "../../../protocol/shapes.ts";
import { InlineForm, Row, Section } from "../../pages/account/parts.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { FormError } from "../../pages/shell/errors.ts";
import { navigate } from "../../pages/shell/navigate.ts";
import { t } from "../../pages/shell/texts.ts";
import { ConfirmButton, Input } from "../parts/controls.tsx";
import { OrgLink } from "../parts/names.tsx";
import { adminAction, repeatUntilFinished } from "../shell/actions.ts";
import { admin, findUid } from "../shell/admin.ts";
import { viewUrl } from "../shell/route.tsx";
import { w } from "../shell/wording.ts";

export function Suspension({ user }: AdminDetail) {
  async function suspend(): Promise<void> {
    await admin.suspend(user.uid);
    // This section disappears, so move the focus to the top of the page, which shows the new status.
    document.querySelector("h1")?.focus();
  }
  return (
    <Section title={w.user.suspension} intro={w.user.suspensionIntro}>
      <ConfirmButton verb={w.user.suspend} warning={w.user.suspendWarning} call={suspend} />
    </Section>
  );
}

export function Deletion({ user, orgs }: AdminDetail) {
  const needingSuccessor = orgs.filter(({ needsSuccessor }) => needsSuccessor);
  const soleMemberSlugs = orgs.filter(({ hasOthers }) => !hasOthers).map(({ slug }) => slug);
  const warning = `${w.user.deleteWarning(displayEmail(user.email))} ${soleMemberSlugs.length > 0 ? w.user.goAlong(soleMemberSlugs.join(", ")) : ""}`;
  const remove = () => admin.deleteUser(user.uid).then(() => navigate(viewUrl("users", { notice: "userDeleted" })));
  return (
    <Section title={w.user.deletion} intro={needingSuccessor.length > 0 ? w.user.lastOwner : w.user.deletionIntro}>
      {needingSuccessor.length > 0 ? (
        <ul class="rows">
          {needingSuccessor.map((org) => (
            <Succession key={org.id} org={org} owner={user.uid} />
          ))}
        </ul>
      ) : (
        <ConfirmButton verb={t.account.delete} warning={warning.trim()} call={remove} />
      )}
    </Section>
  );
}

function Succession({ org, owner }: { org: Org; owner: string }) {
  async function makeOwner(value: Values): Promise<void> {
    const successor = await findUid(value("successor"), "successor");
    if (successor === owner) throw new FormError(w.user.sameOwner, "successor");
    await admin.putMember(org.id, successor, "owner");
  }
  return (
    <Row title={<OrgLink {...org} />} facts={[org.slug]}>
      <InlineForm
        opener={w.user.nameSuccessor}
        label={`${w.user.nameSuccessor}: ${org.name}`}
        submit={w.user.makeOwner}
        action={adminAction(makeOwner)}
      >
        <Input name="successor" label={w.user.successor} inputmode="email" />
      </InlineForm>
      <ConfirmButton
        verb={w.orgs.delete}
        subject={org.name}
        warning={w.orgs.deleteWarning}
        call={() => repeatUntilFinished(() => admin.deleteOrg(org.id))}
      />
    </Row>
  );
}
