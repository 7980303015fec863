import { displayEmail } from "../../../protocol/display-email.ts";
import type { OwnOrg, User } from "../../client/index.ts";
import { InlineForm, Row } from "../account/parts.tsx";
import { Field, NO_AUTOCORRECT } from "../form/fields.tsx";
import type { Values } from "../form/form.tsx";
import { navigate, pageUrl, query } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Heading, Note } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { lookUp, orgTexts, t } from "../shell/texts.ts";
import { PageHeader } from "./header.tsx";
import { OrgLink } from "./link.tsx";
import { roleName } from "./roles.tsx";
import { readName } from "./view.ts";

export function OrgList({ user, orgs }: { user: User; orgs: OwnOrg[] }) {
  const notice = lookUp(orgTexts.notices, query("org") ? "unknown" : query("notice"));
  return (
    <div class="wide stack">
      <PageHeader up={<PageLink href={pageUrl("account")}>{t.pages.yourAccount}</PageLink>}>
        <Heading title={orgTexts.title} />
        <p class="muted">{displayEmail(user.email)}</p>
      </PageHeader>
      {notice && <Note>{notice}</Note>}
      <div class="card stack org-list">
        {orgs.length === 0 && <p class="muted">{orgTexts.none}</p>}
        <ul class="rows">
          {orgs.map((org) => (
            <Row key={org.id} title={<OrgLink org={org} />} facts={[roleName(org.role), org.slug]} />
          ))}
        </ul>
        {config.features.createOrgs && <NewOrg />}
      </div>
    </div>
  );
}

function NewOrg() {
  async function create(value: Values): Promise<never> {
    const org = await client.createOrg({ name: readName(value), slug: value("slug") });
    return navigate(pageUrl("orgs", { org: org.slug }));
  }
  const { newOrg, slug, slugHint } = orgTexts;
  return (
    <InlineForm opener={newOrg} submit={orgTexts.create} action={create} startsOpen={Boolean(query("create"))}>
      <div class="pair">
        <Field name="name" label={t.pages.name} autocomplete="organization" maxlength={100} autofocus />
        <Field name="slug" label={slug} hint={<p>{slugHint}</p>} autocomplete="off" optional {...NO_AUTOCORRECT} />
      </div>
    </InlineForm>
  );
}
