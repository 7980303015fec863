import { displayEmail } from "../../../protocol/display-email.ts";
import { hasCode } from "../../client/error.ts";
import type { Joined, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { nextUrl, pageUrl, redirectToSecondFactor } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { BackToSignIn } from "../signin/complete.tsx";
import { AlreadySignedIn } from "../signin/link.tsx";
import { redirectAfterSignIn } from "../signin/redirect.tsx";
import { InvitationSummary } from "./summary.tsx";

/** Handles a link that matches no open invitation. Usually the invitation has just been accepted. */
export async function showClosedInvitation(link: string, account: OwnAccount | undefined): Promise<void> {
  if (!account?.user.emailVerified) return show(<InvalidInvitation link={link} />);
  if (!config.features.orgs) return show(<AlreadySignedIn account={account} />);
  if (account.secondFactorMissing) return redirectToSecondFactor();
  // The invitation is closed, so this call joins nothing. It succeeds only if the user is already a member.
  const joined = await client.acceptInvitation(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
  show(joined ? <AlreadyMember joined={joined} account={account} /> : <NotMember link={link} account={account} />);
}

function InvalidInvitation({ link }: { link: string }) {
  return (
    <Screen title={link ? t.pages.deadLinkTitle : t.pages.noLinkTitle} footer={<BackToSignIn />}>
      <p>{link ? t.pages.deadInvitation : t.pages.noInvitation}</p>
    </Screen>
  );
}

function AlreadyMember({ joined: { org, role }, account }: { joined: Joined; account: OwnAccount }) {
  const next = nextUrl() ?? pageUrl("orgs", { org: org.slug });
  return (
    <Screen title={orgTexts.joinedTitle}>
      <InvitationSummary org={org} role={role} />
      <ActionButton look="primary" action={() => redirectAfterSignIn({ ...account, next })}>
        {t.pages.continue}
      </ActionButton>
    </Screen>
  );
}

function NotMember({ link, account }: { link: string; account: OwnAccount }) {
  const address = displayEmail(account.user.email);
  return (
    <Screen title={link ? t.pages.deadLinkTitle : t.pages.noLinkTitle}>
      <p>{link ? orgTexts.over(address) : orgTexts.openAgain(address)}</p>
      <ActionButton action={() => redirectAfterSignIn(account)}>{t.pages.continue}</ActionButton>
    </Screen>
  );
}
