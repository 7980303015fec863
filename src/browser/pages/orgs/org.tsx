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

export function OrgPage({ user, first }: { user: User; first: View }) {
  const [view, setView] = useState(first);
  const { org } = view;
  const reloads = useRef({ count: 0 }).current ?? { count: 0 };

  async function reload(): Promise<void> {
    const own = ++reloads.count;
    const now = (await client.orgs()).find(({ id }) => id === org.id);
    if (!now) return redirectToList("unknown");
    const loaded = await loadView(now, view);
    // A later reload knows better.
    if (own !== reloads.count) return;
    // The slug may have changed.
    history.replaceState(null, "", pageUrl("orgs", { org: now.slug }));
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
