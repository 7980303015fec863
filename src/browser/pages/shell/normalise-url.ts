import { recoverLink } from "../../../protocol/link.ts";
import { LINK_PAGES } from "../../../protocol/names.ts";
import { isHostedPage, nextUrl, pageName } from "./navigate.ts";

/** Puts right what a mail system or a redirect has done to this page's URL. */
export function normaliseUrl(): void {
  const url = new URL(location.href);
  const link = LINK_PAGES.some((kind) => kind === pageName()) ? recoverLink(url.search + url.hash) : undefined;
  const next = nextUrl();
  if (link) {
    if (!url.hash) url.search = "";
    url.hash = `id=${link.id}&key=${link.key}`;
  } else if (url.hash && next && !next.includes("#") && !isHostedPage(new URL(next, url))) {
    // A server never sees the fragment of the page that it guards, but the browser carries it through the redirect.
    // One that holds a secret, such as the key on its way to a landing, must not join a URL that servers see.
    if (!url.hash.includes("key=")) url.searchParams.set("next", next + url.hash);
    url.hash = "";
  }
  if (url.href !== location.href) history.replaceState(history.state, "", url);
}
