import { useRef, useState } from "hono/jsx/dom";
import { meetsRole } from "../../../protocol/roles.ts";
import type { User } from "../../client/index.ts";
import { pageUrl, query } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Heading, Note } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { PageHeader } from "./header.tsx";
import { Invitations } from "./invitations.tsx";
import { LeaveOrDelete } from "./leave-or-delete.tsx";
import { Members } from "./members.tsx";
import { roleName } from "./roles.tsx";
import { Settings } from "./settings.tsx";
import { loadView, redirectToList, type View, type ViewProps } from "./view.ts";

export function OrgPage({ user, initial }: { user: User; initial: View }) {
  const [view, setView] = useState(initial);
  const { org } = view;
  const reloads = useRef({ count: 0 }).current ?? { count: 0 };

  async function reload(): Promise<void> {
    const reloadId = ++reloads.count;
    const current = (await client.orgs()).find(({ id }) => id === org.id);
    if (!current) return redirectToList("unknown");
    const loaded = await loadView(current, view);
    // Discard this result if a newer reload has started.
    if (reloadId !== reloads.count) return;
    // The slug may have changed.
    history.replaceState(null, "", pageUrl("orgs", { org: current.slug }));
    setView(loaded);
  }

  const props: ViewProps = { ...view, user, reload, extend: (longer) => setView((shown) => ({ ...shown, ...longer })) };
  const manages = meetsRole(org.role, "admin");
  return (
    <div class="wide stack">
      <PageHeader up={<PageLink href={pageUrl("orgs")}>{orgTexts.title}</PageLink>}>
        <Heading title={org.name} />
        <p class="muted">{orgTexts.yourRole(roleName(org.role))}</p>
      </PageHeader>
      {query("retry") && <Note>{t.account.retry}</Note>}
      <div class="card parts">
        <Members key="members" {...props} />
        {manages && <Invitations key="invitations" {...props} />}
        {manages && <Settings key="settings" {...props} />}
        <LeaveOrDelete key="leaving" {...props} />
      </div>
    </div>
  );
}
