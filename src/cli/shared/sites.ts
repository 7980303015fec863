import { getDomain } from "tldts";
import { PAGES_PATH } from "../../protocol/names.ts";

/** Describes the problem if the app and Splitkey are on different sites. */
export function findCrossSiteProblem(app: string, publicUrl: string): string | undefined {
  if (siteOf(app) === siteOf(publicUrl)) return undefined;
  const fix = `Serve Splitkey at ${app}${PAGES_PATH}/, or on a sibling host of the app.`;
  return `${app} is on a different site from ${publicUrl}, so browsers will not send the cookie. ${fix}`;
}

/** A site as `SameSite` means it: the scheme and the registrable domain. */
function siteOf(origin: string): string {
  const { protocol, hostname } = new URL(origin);
  return protocol + (getDomain(hostname, { allowPrivateDomains: true }) ?? hostname);
}
