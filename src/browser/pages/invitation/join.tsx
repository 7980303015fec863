/** The steps of an organisation invitation for a user who already has an account. */
import { displayEmail } from "../../../protocol/display-email.ts";
import { hasCode } from "../../client/error.ts";
import type { InvitationInfo, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Note, Screen } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { orgTexts, t } from "../shell/texts.ts";
import { SignOut } from "../signin/sign-out.tsx";
import { InvitationSummary } from "./summary.tsx";

interface Props {
  link: string;
  invited: InvitationInfo;
}

export function SignInFirst({ link, invited }: Props) {
  function signIn(): Promise<never> {
    setStored("email", displayEmail(invited.email));
    // Signing in by email loses the fragment, so save the link. That is safe: once the email address has an account,
    // the link alone cannot sign anyone in.
    setStored("invitation", link);
    return navigate(pageUrl("login", { next: pageUrl("invitation"), notice: "forInvitation" }) + link);
  }
  return (
    <Screen title={t.pages.invitedTitle}>
      <InvitationSummary {...invited} />
      <p class="muted">{orgTexts.signInToJoin}</p>
      <ActionButton look="primary" action={signIn}>
        {t.pages.signIn}
      </ActionButton>
    </Screen>
  );
}

export function WrongAccount({ link, invited, account }: Props & { account: OwnAccount }) {
  return (
    <Screen title={t.pages.invitedTitle} footer={<NotNow />}>
      <InvitationSummary {...invited} />
      <Note kind="caution">{orgTexts.otherAccount(displayEmail(account.user.email))}</Note>
      <SignOut look="primary" to={pageUrl("invitation") + link} />
    </Screen>
  );
}

/** Joining reveals the user's name and email address to other members, so it always needs a click. */
export function ConfirmJoin({ link, invited }: Props) {
  async function join(): Promise<never> {
    await client.acceptInvitation(link).catch((error: unknown) => {
      if (!hasCode(error, "unauthenticated")) throw error;
    });
    return navigate(location.href);
  }
  return (
    <Screen title={t.pages.invitedTitle} footer={<NotNow />}>
      <InvitationSummary {...invited} />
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
