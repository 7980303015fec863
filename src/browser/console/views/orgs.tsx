import type { AdminOrg } from "../../../protocol/org-shapes.ts";
import { InlineForm, Row } from "../../pages/account/parts.tsx";
import { Form, type Values } from "../../pages/form/form.tsx";
import { query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { t } from "../../pages/shell/texts.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Input } from "../parts/controls.tsx";
import { List, loadListing } from "../parts/list.tsx";
import { OrgLink } from "../parts/names.tsx";
import { adminAction } from "../shell/actions.ts";
import { admin, findUid } from "../shell/admin.ts";
import { viewUrl, visit } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

async function create(value: Values): Promise<void> {
  const owner = await findUid(value("owner"), "owner");
  const { id } = await admin.createOrg({ name: value("name"), slug: value("slug"), owner });
  await visit(viewUrl("org", { org: id }));
}

function load() {
  const q = query("q");
  return loadListing("orgs", (cursor) => admin.orgs({ q, cursor }));
}

export const orgs = defineView(load, (listing) => (
  <>
    <Heading title={w.tabs.orgs} />
    <search class="filters">
      <Form submit={w.search} action={(value) => visit(viewUrl("orgs", { q: value("q") }))}>
        <Input name="q" label={w.orgs.find} placeholder={w.orgs.findBy} value={query("q")} required={false} />
      </Form>
    </search>
    <div class="card flush stack">
      <List listing={listing} empty={w.orgs.none} row={(org) => <OrgRow key={org.id} {...org} />} />
      <InlineForm opener={w.orgs.new} submit={w.orgs.create} action={adminAction(create)}>
        <div class="pair">
          <Input name="name" label={w.name} />
          <Input name="slug" label={w.orgs.slug} optional />
          <Input name="owner" label={w.orgs.owner} inputmode="email" />
        </div>
      </InlineForm>
    </div>
  </>
));

function OrgRow({ id, name, slug, createdAt, deleting }: AdminOrg) {
  const title = deleting ? <UntrustedName name={name} /> : <OrgLink id={id} name={name} />;
  return (
    <Row title={title} facts={[slug, t.account.added(formatTime(createdAt))]}>
      {deleting && <span class="badge caution">{w.orgs.deleting}</span>}
    </Row>
  );
}
