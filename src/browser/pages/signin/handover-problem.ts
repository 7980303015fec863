import { isOurOrigin } from "../../../protocol/next.ts";
import { parseUrl } from "../../../protocol/url.ts";
import { HANDOVER } from "../../client/handover.ts";
import { config } from "../shell/site.ts";
import { t } from "../shell/texts.ts";

/**
 * If `next` asks for the key to be handed over to an app, returns the reason why that would not work. Each reason is a
 * configuration mistake that the operator can fix.
 */
export function findHandoverProblem(next: string | undefined): string | undefined {
  const url = next ? parseUrl(next, location.href) : undefined;
  if (!url || !new URLSearchParams(url.hash.slice(1)).get(HANDOVER.state)) return undefined;
  // Anyone can craft such a link, so the message repeats no part of it.
  if (!isOurOrigin(url.origin, config)) return t.pages.unknownApp;
  if (isCrossSite(url)) return t.pages.otherSite(url.origin);
  url.hash = "";
  return config.appLandings.includes(url.href) ? undefined : t.pages.badLanding(url.href);
}

/** Finds the shared parent domain and tests it with a cookie, because browsers reject cookies for a public suffix. */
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
  const isAccepted = document.cookie.includes("splitkey-probe=");
  set(0);
  return isAccepted;
}
