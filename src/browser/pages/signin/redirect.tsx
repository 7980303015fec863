import { useLayoutEffect } from "hono/jsx/dom";
import { LINK_PAGES, PAGES_PATH } from "../../../protocol/names.ts";
import { safeNext } from "../../../protocol/next.ts";
import { hasCode } from "../../client/error.ts";
import { HANDOVER } from "../../client/handover.ts";
import type { OwnAccount, SignedIn } from "../../client/index.ts";
import {
  isConsentPage,
  isHostedPage,
  keyIsInMemory,
  navigate,
  nextUrl,
  pageName,
  pageUrl,
  redirectToSecondFactor,
} from "../shell/navigate.ts";
import { PageLink } from "../shell/page-link.tsx";
import { Note, Screen, show } from "../shell/screen.tsx";
import { client, config } from "../shell/site.ts";
import { setStored } from "../shell/storage.ts";
import { t } from "../shell/texts.ts";
import { findHandoverProblem } from "./handover-problem.ts";

/** The pages whose emailed link may have to wait until the user has signed in. */
const LINK_PAGES_NEEDING_SESSION = ["verify", "confirm-email", "invitation"].map((name) => `${PAGES_PATH}/${name}`);

/** The signed-in user's account, or `undefined` if nobody is signed in. */
export async function currentAccount(): Promise<OwnAccount | undefined> {
  if (!client.key()) return undefined;
  return client.account().catch((error: unknown) => {
    if (hasCode(error, "unauthenticated") || hasCode(error, "account_suspended")) return undefined;
    throw error;
  });
}

type SignInResult = Pick<SignedIn, "user" | "next" | "secondFactorMissing">;

/** Redirects a signed-in user to `next`, or to the account page if there is no valid `next`. */
export async function redirectAfterSignIn({
  user,
  next = nextUrl(),
  secondFactorMissing,
}: SignInResult): Promise<void> {
  setStored("email", null);
  const target = safeNext(next, config);
  const url = new URL(target ?? pageUrl("account", { next: undefined }), location.href);
  // Pass on the emailed link that the user opened earlier. It is kept in the fragment, which no server sees.
  const isOtherLink = url.pathname !== location.pathname && LINK_PAGES.some((name) => name === pageName());
  if (isHostedPage(url) && LINK_PAGES_NEEDING_SESSION.includes(url.pathname))
    url.hash = isOtherLink ? "" : location.hash;
  // Any site can link here with `next=/auth/logout`. A redirect from this page would count as coming from our own site,
  // so use the page that asks for confirmation.
  if (url.pathname === `${PAGES_PATH}/logout`) url.pathname = `${PAGES_PATH}/sign-out`;
  if (secondFactorMissing && user.emailVerified) return redirectToSecondFactor(url);
  if (isHostedPage(url)) return navigate(url.href);
  // An app would send an unverified user straight back, so show the account page, which explains what is missing.
  return user.emailVerified ? redirectToApp(url.href) : navigate(pageUrl("account", { next: target }));
}

/**
 * Redirects to a `next` URL that has already been validated. The key is added only if the URL exactly matches a
 * configured landing and carries the state that the app's client created.
 */
export async function redirectToApp(next: string): Promise<void> {
  const url = new URL(next, location.href);
  const fragment = new URLSearchParams(url.hash.slice(1));
  // The app could not read a key that is only in memory, and would send the user back to an empty sign-in form.
  if (!fragment.get(HANDOVER.state) && keyIsInMemory())
    return show(<CannotRedirect problem={t.pages.storageBlocked} next={url.href} />);
  if (!fragment.get(HANDOVER.state)) return navigate(url.href);

  const problem = findHandoverProblem(url.href);
  if (problem) return show(<CannotRedirect problem={problem} />);
  url.hash = "";
  fragment.set(HANDOVER.key, client.key() ?? "");
  return navigate(`${url.href}#${fragment}`);
}

function CannotRedirect({ problem, next }: { problem: string; next?: string }) {
  return (
    <Screen title={t.pages.signedIn} footer={<AccountLink />}>
      <Note kind="error">{problem}</Note>
      {next && (
        <a class="button" href={next}>
          {t.pages.continue}
        </a>
      )}
    </Screen>
  );
}

export function AccountLink() {
  return <PageLink href={pageUrl("account", { next: undefined })}>{t.pages.yourAccount}</PageLink>;
}

/** Redirects when the user signs in in another tab, for example by opening an emailed link. */
export function useRedirectOnSignInElsewhere(): void {
  useLayoutEffect(
    () =>
      client.subscribe(async ({ signedIn, otherTab }) => {
        if (!signedIn || !otherTab) return;
        // An OAuth request can be answered only once, so leave it to the tab that the user is looking at.
        if (document.hidden && isConsentPage(new URL(nextUrl() ?? "/", location.href))) await untilVisible();
        // Ignore a failure: the current page still works.
        const account = await currentAccount().catch(() => undefined);
        if (account) await redirectAfterSignIn(account);
      }),
    [],
  );
}

function untilVisible(): Promise<unknown> {
  return new Promise((seen) => document.addEventListener("visibilitychange", seen, { once: true }));
}
