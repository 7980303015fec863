import { recoverLink } from "../../../protocol/link.ts";
import { LINK_PAGES } from "../../../protocol/names.ts";
import { isHostedPage, nextUrl, pageName } from "./navigate.ts";

/** Undoes changes that an email system or a redirect has made to this page's URL. */
export function normaliseUrl(): void {
  const url = new URL(location.href);
  const link = LINK_PAGES.some((kind) => kind === pageName()) ? recoverLink(url.search + url.hash) : undefined;
  const next = nextUrl();
  if (link) {
    if (!url.hash) url.search = "";
    url.hash = `id=${link.id}&key=${link.key}`;
  } else if (url.hash && next && !next.includes("#") && !isHostedPage(new URL(next, url))) {
    // An app's server never sees the fragment of the page it protects, but the browser keeps it through the redirect,
    // so move it into `next`. Drop a fragment that holds a secret (such as a key being sent to a landing), because
    // servers can see `next`.
    if (!url.hash.includes("key=")) url.searchParams.set("next", next + url.hash);
    url.hash = "";
  }
  if (url.href !== location.href) history.replaceState(history.state, "", url);
}
