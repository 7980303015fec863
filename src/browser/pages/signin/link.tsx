import { displayEmail } from "../../../protocol/display-email.ts";
import type { LinkKind } from "../../../protocol/names.ts";
import { hasCode } from "../../client/error.ts";
import type { LinkInfo, OwnAccount } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import type { PageName } from "../names.ts";
import { pageUrl } from "../shell/navigate.ts";
import { Screen, show } from "../shell/screen.tsx";
import { client } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { BackToSignIn } from "./complete.tsx";
import { currentAccount, redirectAfterSignIn } from "./redirect.tsx";

/** The page on which a new link of each kind can be requested. */
const REQUEST_PAGES: Record<LinkKind, PageName> = {
  verify: "account",
  reset: "forgot",
  "confirm-email": "account",
  "magic-link": "magic-link",
};

export interface ValidLink extends LinkInfo {
  link: string;
  /** The email address in its readable form, with an international domain decoded. */
  displayedEmail: string;
}

/**
 * Inspects the emailed link in this page's URL. If it is invalid, shows a message and returns `undefined`.
 *
 * This does not consume the link. Email scanners open links and run their scripts, so only a click may consume it.
 */
export async function readPageLink(kind: LinkKind): Promise<ValidLink | undefined> {
  const link = location.hash;
  const info = await client.inspectLink(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
  if (info?.kind === kind) {
    setStored("email", displayEmail(info.email));
    return { ...info, link, displayedEmail: displayEmail(info.email) };
  }
  const account = await currentAccount();
  show(account?.user.emailVerified ? <AlreadySignedIn kind={kind} account={account} /> : <InvalidLink kind={kind} />);
  return undefined;
}

/** Shown to a signed-in user whose link is invalid. Usually they have already used it and opened it again. */
export function AlreadySignedIn({ kind, account }: { kind?: LinkKind; account: OwnAccount }) {
  const footer = kind && kind !== "verify" && <a href={pageUrl(REQUEST_PAGES[kind])}>{t.pages.newLink}</a>;
  return (
    <Screen title={t.pages.signedIn} footer={footer}>
      <p>{t.pages.linkDone(displayEmail(account.user.email))}</p>
      <ActionButton look="primary" action={() => redirectAfterSignIn(account)}>
        {t.pages.continue}
      </ActionButton>
    </Screen>
  );
}

/**
 * If the URL has no fragment, an email system cut it off or it was lost during a sign-in. The link is then still valid.
 */
function InvalidLink({ kind }: { kind: LinkKind }) {
  const { deadLinkTitle, noLinkTitle, noLink, deadLink } = t.pages;
  return (
    <Screen title={location.hash ? deadLinkTitle : noLinkTitle} footer={<BackToSignIn />}>
      <p>{location.hash ? deadLink : noLink}</p>
      <a class="button primary" href={pageUrl(REQUEST_PAGES[kind])}>
        {t.pages.newLink}
      </a>
    </Screen>
  );
}
