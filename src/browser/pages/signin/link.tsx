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

/** Where to ask for each kind of link again. */
const REQUEST_PAGES: Record<LinkKind, PageName> = {
  verify: "account",
  reset: "forgot",
  "confirm-email": "account",
  "magic-link": "magic-link",
};

export interface ValidLink extends LinkInfo {
  link: string;
  /** The address as its owner writes it. */
  shown: string;
}

/**
 * Looks at the link in this page's URL, and says so if it is dead.
 * It spends nothing: mail scanners open links and run their scripts, so only a click may.
 */
export async function readPageLink(kind: LinkKind): Promise<ValidLink | undefined> {
  const link = location.hash;
  const info = await client.inspectLink(link).catch((error: unknown) => {
    if (hasCode(error, "invalid_link") || hasCode(error, "invalid_request")) return undefined;
    throw error;
  });
  if (info?.kind === kind) {
    setStored("email", displayEmail(info.email));
    return { ...info, link, shown: displayEmail(info.email) };
  }
  const account = await currentAccount();
  show(account?.user.emailVerified ? <AlreadySignedIn kind={kind} account={account} /> : <InvalidLink kind={kind} />);
  return undefined;
}

/** Most often the person has used the link, and opened it once more. */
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

/** With no fragment, a mail system has cut the link short, or a sign-in in between has lost it. It is then still good. */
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
