import type { Org } from "../../../protocol/shapes.ts";
import { InlineForm, Section } from "../../pages/account/parts.tsx";
import type { Values } from "../../pages/form/form.tsx";
import { FormError } from "../../pages/shell/errors.ts";
import { navigate, query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { Invitations, Members } from "../org/members.tsx";
import { ConfirmButton, Input } from "../parts/controls.tsx";
import { loadListing } from "../parts/list.tsx";
import { adminAction, repeatUntilFinished } from "../shell/actions.ts";
import { admin } from "../shell/admin.ts";
import { Link, viewUrl } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

async function load() {
  const slugOrId = query("org");
  const email = query("member");
  if (!slugOrId) throw new FormError(w.errors.not_found);
  const org = await admin.org(slugOrId);
  const [members, invitations] = await Promise.all([
    loadListing("members", (cursor) => admin.members(org.id, { email, cursor })),
    loadListing("invitations", (cursor) => admin.orgInvitations(org.id, { cursor })),
  ]);
  return { org, members, invitations };
}

export const org = defineView(load, ({ org, members, invitations }) => (
  <>
    <div class="top">
      <div>
        <Heading title={org.name} />
        <p class="muted">{`${org.slug} · ${org.id}`}</p>
      </div>
      <Link to={viewUrl("events", { org: org.id })}>{w.events.all}</Link>
    </div>
    <div class="card parts">
      <Members org={org} members={members} />
      <Invitations org={org} invitations={invitations} />
      <Settings {...org} />
    </div>
  </>
));

function Settings({ id, name, slug }: Org) {
  async function rename(value: Values): Promise<void> {
    await repeatUntilFinished(() => admin.updateOrg(id, { name: value("name"), slug: value("slug") }));
    // The URL may still contain the old slug.
    history.replaceState(null, "", viewUrl("org", { org: id }));
  }
  const remove = () =>
    repeatUntilFinished(() => admin.deleteOrg(id)).then(() => navigate(viewUrl("orgs", { notice: "orgDeleted" })));
  return (
    <Section title={w.orgs.settings}>
      <div class="buttons">
        <InlineForm opener={t.account.rename} submit={t.account.save} action={adminAction(rename, t.account.saved)}>
          <div class="pair">
            <Input name="name" label={w.name} value={name} />
            <Input name="slug" label={w.orgs.slug} value={slug} hint={<p>{w.orgs.slugHint}</p>} />
          </div>
        </InlineForm>
        <ConfirmButton verb={w.orgs.delete} warning={w.orgs.deleteWarning} call={remove} />
      </div>
    </Section>
  );
}
