import type { OwnOrg } from "../../client/index.ts";
import { OrgLink } from "../orgs/link.tsx";
import { pageUrl } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { config } from "../shell/site.ts";
import { orgTexts } from "../shell/texts.ts";
import type { SectionProps } from "./overview.ts";
import { Section } from "./parts.tsx";

export function Orgs({ orgs }: SectionProps) {
  if (!config.features.orgs) return null;
  return (
    <Section title={orgTexts.section} intro={orgTexts.count(orgs.length)}>
      <div class="buttons">
        <PageLink look="button" href={pageUrl("orgs")}>
          {orgTexts.title}
        </PageLink>
      </div>
    </Section>
  );
}

/** Lists the organisations that block the deletion of this account, and those that would be deleted with it. */
export function OrgDeletionWarning({ orgs }: { orgs: OwnOrg[] }) {
  const blocking = orgs.filter((org) => org.needsSuccessor);
  const alone = orgs.filter((org) => !org.hasOthers);
  if (blocking.length === 0 && alone.length === 0) return null;
  return (
    <div class="note caution will-end" role="status">
      <OrgLinkList intro={orgTexts.needSuccessor} orgs={blocking} />
      <OrgLinkList intro={orgTexts.goAlong} orgs={alone} />
    </div>
  );
}

function OrgLinkList({ intro, orgs }: { intro: string; orgs: OwnOrg[] }) {
  if (orgs.length === 0) return null;
  return (
    <div>
      <p>{intro}</p>
      <ul>
        {orgs.map((org) => (
          <li key={org.id}>
            <OrgLink org={org} />
          </li>
        ))}
      </ul>
    </div>
  );
}
