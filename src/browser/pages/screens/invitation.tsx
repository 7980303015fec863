import type { Child } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import type { InvitationInfo, OwnAccount } from "../../client/index.ts";
import { Confirm, OtherAccount, SignInFirst } from "../invitation/joining.tsx";
import { Newcomer } from "../invitation/newcomer.tsx";
import { showOver } from "../invitation/over.tsx";
import { jot, recall } from "../shell/jot.ts";
import { goForSecondFactor } from "../shell/navigate.ts";
import { ForThisSignIn } from "../shell/other-tabs.tsx";
import { show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { loadTexts } from "../shell/texts.ts";
import { currentAccount } from "../signin/onward.tsx";

/** Every step ends by drawing this page anew, so a reload, Back or a second tab finds the same step. */
export async function open(): Promise<void> {
  const account = await currentAccount();
  const waiting = recall("invitation");
  if (account && waiting && !location.hash) history.replaceState(null, "", waiting);
  const link = location.hash;
  const [invited] = await Promise.all([inspect(link), loadTexts(account?.user.locale)]);
  // The next person at this browser must not find it. Until this page is left, the tab that signed in may need it.
  const forget = (): void => jot("invitation", null);
  window.onpagehide = account && link === waiting ? forget : null;
  if (!invited && link === waiting) forget();
  if (!invited) return showOver(link, account);

  const isOwn = account?.user.email === invited.email;
  if (isOwn && account.user.emailVerified && account.secondFactorMissing) return goForSecondFactor();
  show(<ForThisSignIn>{stepFor(link, invited, account)}</ForThisSignIn>);
}

function inspect(link: string): Promise<InvitationInfo | undefined> {
  return client.inspectInvitation(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
}

function stepFor(link: string, invited: InvitationInfo, account: OwnAccount | undefined): Child {
  const props = { link, invited };
  if (!invited.org) return <Newcomer {...props} />;
  if (!account) return invited.hasAccount ? <SignInFirst {...props} /> : <Newcomer {...props} />;
  return account.user.email === invited.email ? <Confirm {...props} /> : <OtherAccount {...props} account={account} />;
}
