import { isOurOrigin } from "../../../protocol/next.ts";
import { parseUrl } from "../../../protocol/url.ts";
import { HANDOVER } from "../../client/handover.ts";
import { config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";

/** Why the app that asks for the key at `next` could not use a sign-in. Its operator can fix each of these. */
export function findHandoverProblem(next: string | undefined): string | undefined {
  const url = next ? parseUrl(next, location.href) : undefined;
  if (!url || !new URLSearchParams(url.hash.slice(1)).get(HANDOVER.state)) return undefined;
  // Anyone can write such a link, so nothing of it is shown.
  if (!isOurOrigin(url.origin, config)) return t.pages.unknownApp;
  if (isCrossSite(url)) return t.pages.otherSite(url.origin);
  url.hash = "";
  return config.appLandings.includes(url.href) ? undefined : t.pages.badLanding(url.href);
}

/** The browser knows the public suffixes: it refuses a cookie for one. */
function isCrossSite({ protocol, hostname }: URL): boolean {
  if (protocol !== location.protocol) return true;
  if (hostname === location.hostname || !acceptsCookie("")) return false;
  const labels = location.hostname.split(".");
  const shared = labels
    .map((_, index) => labels.slice(index).join("."))
    .find((end) => `.${hostname}`.endsWith(`.${end}`));
  return !shared?.includes(".") || !acceptsCookie(`; Domain=${shared}`);
}

function acceptsCookie(attributes: string): boolean {
  const set = (seconds: number) => Reflect.set(document, "cookie", `splitkey-probe=1; Max-Age=${seconds}${attributes}`);
  set(5);
  const isTaken = document.cookie.includes("splitkey-probe=");
  set(0);
  return isTaken;
}
