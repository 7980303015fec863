import type { Org } from "../../client/index.ts";
import { pageUrl } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";

export function OrgLink({ org }: { org: Org }) {
  return (
    <PageLink href={pageUrl("orgs", { org: org.slug })}>
      <bdi>{org.name}</bdi>
    </PageLink>
  );
}
