import { PAGES_PATH } from "../../../protocol/names.ts";

/** Values of `Sec-Fetch-Site`. `none` means that the user typed the URL or opened a bookmark. */
const TRUSTED_FETCH_SITES = ["same-origin", "same-site", "none"];

/**
 * Serves `/auth/logout`: the sign-out page, with a `data-meant` attribute that makes it sign out without asking. A link
 * from another site gets the page without the attribute, because otherwise any site could sign users out. The Worker
 * decides this because only a server can see where a navigation came from.
 */
export async function logoutPage(request: Request, assets: Fetcher): Promise<Response> {
  const asset = await assets.fetch(new URL(`${PAGES_PATH}/sign-out`, request.url));
  const page = new Response(asset.body, asset);
  page.headers.set("Cache-Control", "no-store");
  page.headers.delete("ETag");
  // `Sec-Purpose` marks a prefetch or prerender, which the user has not asked for.
  const isPrefetch = request.headers.has("Sec-Purpose");
  const isTrusted = TRUSTED_FETCH_SITES.includes(request.headers.get("Sec-Fetch-Site") ?? "");
  if (!isTrusted || isPrefetch) return page;
  return new HTMLRewriter().on("main", { element: (main) => void main.setAttribute("data-meant", "") }).transform(page);
}
