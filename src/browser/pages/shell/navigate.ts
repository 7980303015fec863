import { PAGES_PATH } from "../../../protocol/names.ts";
import { safeNext } from "../../../protocol/next.ts";
import { KEY_NAME } from "../../client/key.ts";
import { type AccountSection, PAGE_NAMES, type PageName } from "../names.ts";
import { client, config } from "./site.ts";

/** Dispatch this event to render the page again from its URL. */
export const RERENDER_EVENT = "splitkey:redraw";

/** The name of the current page, or `undefined` if the URL is not one of the hosted pages. */
export function pageName(): PageName | undefined {
  const name = location.pathname.split("/")[2]?.replace(/^logout$/, "sign-out");
  return PAGE_NAMES.find((each) => each === name);
}

export function query(name: string): string | undefined {
  return new URLSearchParams(location.search).get(name) ?? undefined;
}

/** This page's `?next=` parameter, if it points to an allowed destination. */
export function nextUrl(): string | undefined {
  return safeNext(query("next"), config);
}

/** The path of a hosted page. It keeps the current `next` parameter unless `parameters` overrides it. */
export function pageUrl(
  name: PageName | `account/${AccountSection}`,
  parameters: Record<string, string | undefined> = {},
): string {
  const search = new URLSearchParams();
  for (const [key, value] of Object.entries({ next: nextUrl(), ...parameters })) if (value) search.set(key, value);
  return `${PAGES_PATH}/${name}${String(search) && `?${search}`}`;
}

export function isHostedPage(url: URL): boolean {
  return url.origin === location.origin && url.pathname.startsWith(`${PAGES_PATH}/`);
}

/** Redirects to `target`. The promise never settles, so the form or button that awaits it stays busy. */
export function navigate(target: string): Promise<never> {
  const url = new URL(target, location.href);
  const samePage = url.pathname === location.pathname;
  // Render in place where a page load would lose a key that is held only in memory.
  if (isHostedPage(url) && (samePage || keyIsInMemory())) {
    history.replaceState(null, "", url);
    dispatchEvent(new Event(RERENDER_EVENT));
  } else {
    location.replace(url);
  }
  return new Promise(() => {});
}

export function isConsentPage(url: URL): boolean {
  return isHostedPage(url) && url.pathname === `${PAGES_PATH}/consent`;
}

/**
 * Turns a hosted page's URL into a `next` parameter, which servers can see. The consent page keeps its fragment: the
 * request in it is useless without a session, and must survive a step that goes through email. Any other fragment is
 * the secret of an emailed link, and is dropped.
 */
export function toNextParam(url: URL): string {
  return url.pathname + url.search + (isConsentPage(url) ? url.hash : "");
}

/** Asks the user to sign in again and then returns here. Used for changes that need a recent sign-in. */
export function redirectToReauthenticate(notice?: string): Promise<never> {
  const here = new URL(location.href);
  here.searchParams.delete("error");
  here.searchParams.set("retry", "1");
  return navigate(pageUrl("login", { fresh: "1", next: toNextParam(here), notice }));
}

/** Asks for the required second factor that the session lacks, and then continues to `url`. */
export function redirectToSecondFactor(url = new URL(location.href)): Promise<never> {
  if (!isHostedPage(url)) return navigate(pageUrl("second-factor", { next: url.href }));
  if (url.pathname === `${PAGES_PATH}/second-factor`) return navigate(url.href);
  // Keep an emailed link's secret in the fragment, which is never sent to a server.
  return navigate(pageUrl("second-factor", { next: toNextParam(url) }) + (isConsentPage(url) ? "" : url.hash));
}

/** Whether the key could not be saved in `localStorage`, and so would be lost on a page load. */
export function keyIsInMemory(): boolean {
  try {
    return localStorage.getItem(KEY_NAME) !== client.key();
  } catch {
    return client.key() !== null;
  }
}
