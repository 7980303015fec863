import type { Child } from "hono/jsx/dom";
import { hasCode } from "../../client/error.ts";
import type { InvitationInfo, OwnAccount } from "../../client/index.ts";
import { showClosedInvitation } from "../invitation/closed.tsx";
import { ConfirmJoin, SignInFirst, WrongAccount } from "../invitation/join.tsx";
import { RegisterInvited } from "../invitation/register.tsx";
import { redirectToSecondFactor } from "../shell/navigate.ts";
import { RerenderOnSessionChange } from "../shell/other-tabs.tsx";
import { show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { getStored, setStored } from "../shell/storage.ts";
import { loadTexts } from "../shell/texts.ts";
import { currentAccount } from "../signin/redirect.tsx";

/**
 * Works out the current step from the link and the account. Every step ends by rendering this page again, so a reload,
 * the Back button or a second tab shows the same step.
 */
export async function open(): Promise<void> {
  const account = await currentAccount();
  const savedLink = getStored("invitation");
  if (account && savedLink && !location.hash) history.replaceState(null, "", savedLink);
  const link = location.hash;
  const [invited] = await Promise.all([inspect(link), loadTexts(account?.user.locale)]);
  // The next user of this browser must not find the saved link. Remove it only when this page is left, because the tab
  // that signed in may still need it.
  const removeSavedLink = (): void => setStored("invitation", null);
  window.onpagehide = account && link === savedLink ? removeSavedLink : null;
  if (!invited && link === savedLink) removeSavedLink();
  if (!invited) return showClosedInvitation(link, account);

  const isInvitedUser = account?.user.email === invited.email;
  if (isInvitedUser && account.user.emailVerified && account.secondFactorMissing) return redirectToSecondFactor();
  show(<RerenderOnSessionChange>{stepFor(link, invited, account)}</RerenderOnSessionChange>);
}

function inspect(link: string): Promise<InvitationInfo | undefined> {
  return client.inspectInvitation(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
}

function stepFor(link: string, invited: InvitationInfo, account: OwnAccount | undefined): Child {
  const props = { link, invited };
  if (!invited.org) return <RegisterInvited {...props} />;
  if (!account) return invited.hasAccount ? <SignInFirst {...props} /> : <RegisterInvited {...props} />;
  return account.user.email === invited.email ? (
    <ConfirmJoin {...props} />
  ) : (
    <WrongAccount {...props} account={account} />
  );
}
