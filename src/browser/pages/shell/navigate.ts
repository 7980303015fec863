import { PAGES_PATH } from "../../../protocol/names.ts";
import { safeNext } from "../../../protocol/next.ts";
import { KEY_NAME } from "../../client/key.ts";
import { type AccountSection, PAGE_NAMES, type PageName } from "../names.ts";
import { client, config } from "./site.ts";

/** Asks for the page to be drawn again from its URL. */
export const RERENDER_EVENT = "splitkey:redraw";

/** `undefined` at an address that is no page. */
export function pageName(): PageName | undefined {
  const name = location.pathname.split("/")[2]?.replace(/^logout$/, "sign-out");
  return PAGE_NAMES.find((each) => each === name);
}

export function query(name: string): string | undefined {
  return new URLSearchParams(location.search).get(name) ?? undefined;
}

/** This page's `?next=`, if it leads somewhere of ours. */
export function nextUrl(): string | undefined {
  return safeNext(query("next"), config);
}

/** The path of a hosted page. It carries this page's `next` unless given another. */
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

/** Leaves this page. The promise never settles, so that whatever waits for it stays busy. */
export function navigate(target: string): Promise<never> {
  const url = new URL(target, location.href);
  const samePage = url.pathname === location.pathname;
  // Loading a page anew would lose a key that is only in memory.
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
 * A hosted page as a `next`, which servers see. The consent page's fragment goes along: its request opens nothing
 * without a sign-in, and must outlast a mail. Any other fragment is a mailed link, and does not.
 */
export function toNextParam(url: URL): string {
  return url.pathname + url.search + (isConsentPage(url) ? url.hash : "");
}

/** For a change that needs a recent sign-in: asks for one, and then comes back here. */
export function redirectToReauthenticate(notice?: string): Promise<never> {
  const here = new URL(location.href);
  here.searchParams.delete("error");
  here.searchParams.set("retry", "1");
  return navigate(pageUrl("login", { fresh: "1", next: toNextParam(here), notice }));
}

/** For a sign-in that lacks a required second factor: asks for it, and then goes on to `url`. */
export function redirectToSecondFactor(url = new URL(location.href)): Promise<never> {
  if (!isHostedPage(url)) return navigate(pageUrl("second-factor", { next: url.href }));
  if (url.pathname === `${PAGES_PATH}/second-factor`) return navigate(url.href);
  // A mailed link stays in the fragment, where no server sees it.
  return navigate(pageUrl("second-factor", { next: toNextParam(url) }) + (isConsentPage(url) ? "" : url.hash));
}

export function keyIsInMemory(): boolean {
  try {
    return localStorage.getItem(KEY_NAME) !== client.key();
  } catch {
    return client.key() !== null;
  }
}
