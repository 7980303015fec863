import type { EventPage, ListedSession, OwnAccount, OwnOrg } from "../../client/index.ts";
import { navigate, nextUrl, pageUrl, redirectToSecondFactor } from "../shell/navigate.ts";
import { client, config } from "../shell/site.ts";
import { loadTexts } from "../shell/texts.ts";
import { currentAccount } from "../signin/redirect.tsx";
import { type DelegatedAccess, loadDelegatedAccess, NO_DELEGATED_ACCESS } from "./delegated.tsx";

/** All the data that the account page shows. */
export interface Overview {
  account: OwnAccount;
  sessions: ListedSession[];
  activity: EventPage;
  delegated: DelegatedAccess;
  orgs: OwnOrg[];
}

export interface SectionProps extends Overview {
  /** Fetches the overview again, after a change. */
  reload(): Promise<void>;
}

/** Loads the account page's data. Redirects to the sign-in page if nobody is signed in. */
export async function loadOverview(): Promise<Overview> {
  const account = await currentAccount();
  // If the URL names a section, return to that section after the sign-in.
  const isSection = location.pathname !== pageUrl("account", { next: undefined });
  if (!account) return navigate(pageUrl("login", isSection && !nextUrl() ? { next: location.pathname } : {}));
  await loadTexts(account.user.locale);
  if (!account.user.emailVerified) {
    return { account, sessions: [], activity: { events: [], cursor: null }, delegated: NO_DELEGATED_ACCESS, orgs: [] };
  }
  if (account.secondFactorMissing) return redirectToSecondFactor();
  const [sessions, activity, delegated, orgs] = await Promise.all([
    client.sessions(),
    client.events(),
    loadDelegatedAccess(),
    config.features.orgs ? client.orgs() : [],
  ]);
  return { account, sessions, activity, delegated, orgs };
}
