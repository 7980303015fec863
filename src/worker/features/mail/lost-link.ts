import { recoverLink } from "../../../protocol/link.ts";
import { LINK_PAGES, PAGES_PATH } from "../../../protocol/names.ts";

/**
 * For a person at an address that is no page. Most often a mail system has altered a link, as by writing `#` as `%23`.
 * They are led to that link's page, with its secret if that survived, or else shown the sign-in page.
 */
export async function leadBack(request: Request, assets: Fetcher): Promise<Response> {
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
