import { requiredOrg } from "../../../protocol/roles.ts";
import { OrgList } from "../orgs/list.tsx";
import { OrgPage } from "../orgs/org.tsx";
import { loadView } from "../orgs/view.ts";
import { navigate, pageUrl, query, redirectToSecondFactor, toNextParam } from "../shell/navigate.ts";
import { RerenderOnSessionChange } from "../shell/other-tabs.tsx";
import { show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { loadTexts } from "../shell/texts.ts";
import { currentAccount } from "../signin/redirect.tsx";

/**
 * Shows the user's organisations, or the one requested by `?org=`. The choice is kept only in the URL, so each tab has its
 * own.
 */
export async function open(): Promise<void> {
  if (!config.features.orgs) return navigate(pageUrl("account"));
  const account = await currentAccount();
  if (!account) return navigate(pageUrl("login", { next: toNextParam(new URL(location.href)) }));
  const { user } = account;
  if (!user.emailVerified) return navigate(pageUrl("account"));
  if (account.secondFactorMissing) return redirectToSecondFactor();

  const [orgs] = await Promise.all([client.orgs(), loadTexts(user.locale)]);
  const requested = requiredOrg({ org: query("org") });
  const org = orgs.find(({ id, slug }) => id === requested || slug === requested);
  const page = org ? <OrgPage user={user} initial={await loadView(org)} /> : <OrgList user={user} orgs={orgs} />;
  show(<RerenderOnSessionChange>{page}</RerenderOnSessionChange>);
}
