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

/** Every step ends by drawing this page anew, so a reload, Back or a second tab finds the same step. */
export async function open(): Promise<void> {
  const account = await currentAccount();
  const waiting = getStored("invitation");
  if (account && waiting && !location.hash) history.replaceState(null, "", waiting);
  const link = location.hash;
  const [invited] = await Promise.all([inspect(link), loadTexts(account?.user.locale)]);
  // The next person at this browser must not find it. Until this page is left, the tab that signed in may need it.
  const forget = (): void => setStored("invitation", null);
  window.onpagehide = account && link === waiting ? forget : null;
  if (!invited && link === waiting) forget();
  if (!invited) return showClosedInvitation(link, account);

  const isOwn = account?.user.email === invited.email;
  if (isOwn && account.user.emailVerified && account.secondFactorMissing) return redirectToSecondFactor();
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
