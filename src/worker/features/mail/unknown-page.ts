import { recoverLink } from "../../../protocol/link.ts";
import { LINK_PAGES, PAGES_PATH } from "../../../protocol/names.ts";

/**
 * Handles a URL that matches no page. The usual cause is an email system that has altered a link, for example by
 * writing `#` as `%23`. Redirects to that link's page, with the id and key if they can be recovered. Any other URL gets
 * the sign-in page, with status 404.
 */
export async function handleUnknownPage(request: Request, assets: Fetcher): Promise<Response> {
  const { pathname, search } = new URL(request.url);
  const page = LINK_PAGES.map((kind) => `${PAGES_PATH}/${kind}`).find((path) =>
    pathname.toLowerCase().startsWith(path),
  );
  if (!page || page === pathname) {
    const login = await assets.fetch(new URL(`${PAGES_PATH}/login`, request.url));
    return new Response(login.body, { status: 404, headers: login.headers });
  }
  const link = recoverLink(pathname + search);
  const headers = { Location: link ? `${page}#id=${link.id}&key=${link.key}` : page, "Cache-Control": "no-store" };
  return new Response(null, { status: 302, headers });
}
