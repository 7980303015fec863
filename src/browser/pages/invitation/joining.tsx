/** An organisation's invitation, for someone who has an account. */
import { displayEmail } from "../../../protocol/display-email.ts";
import { hasCode } from "../../client/error.ts";
import type { InvitationInfo, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { jot } from "../shell/jot.ts";
import { go, pageUrl } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Note, Screen } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { SignOut } from "../signin/sign-out.tsx";
import { Offer } from "./offer.tsx";

interface Props {
  link: string;
  invited: InvitationInfo;
}

export function SignInFirst({ link, invited }: Props) {
  function signIn(): Promise<never> {
    jot("email", displayEmail(invited.email));
    // A sign-in by mail loses the fragment. Now that the address has an account, the link alone signs nobody in.
    jot("invitation", link);
    return go(pageUrl("login", { next: pageUrl("invitation"), notice: "forInvitation" }) + link);
  }
  return (
    <Screen title={t.pages.invitedTitle}>
      <Offer {...invited} />
      <p class="muted">{orgTexts.signInToJoin}</p>
      <ActionButton look="primary" action={signIn}>
        {t.pages.signIn}
      </ActionButton>
    </Screen>
  );
}

export function OtherAccount({ link, invited, account }: Props & { account: OwnAccount }) {
  return (
    <Screen title={t.pages.invitedTitle} footer={<NotNow />}>
      <Offer {...invited} />
      <Note kind="caution">{orgTexts.otherAccount(displayEmail(account.user.email))}</Note>
      <SignOut look="primary" to={pageUrl("invitation") + link} />
    </Screen>
  );
}

/** Joining shows a person's name and address to others, so no link does it without a click. */
export function Confirm({ link, invited }: Props) {
  async function join(): Promise<never> {
    await client.acceptInvitation(link).catch((error: unknown) => {
      if (!hasCode(error, "unauthenticated")) throw error;
    });
    return go(location.href);
  }
  return (
    <Screen title={t.pages.invitedTitle} footer={<NotNow />}>
      <Offer {...invited} />
      <p class="muted">{orgTexts.joinIntro}</p>
      <ActionButton look="primary" action={join}>
        {orgTexts.join}
      </ActionButton>
    </Screen>
  );
}

function NotNow() {
  return <PageLink href={pageUrl("account")}>{orgTexts.notNow}</PageLink>;
}
