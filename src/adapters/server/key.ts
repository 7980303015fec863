import { KEY_FIELD, KEY_HEADER } from "../../protocol/names.ts";

const FORM_TYPE = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)\s*(?:;|$)/i;

export function readKeyFromHeader(request: Request): string | undefined {
  return keyIfWellFormed(request.headers.get(KEY_HEADER));
}

/**
 * Another site can submit a form field without a CORS preflight, which a custom header would need. So the field is
 * accepted only if the browser reports that the form came from the app.
 *
 * @param readCachedForm Returns the fields if the request's body has already been read.
 */
export async function readKeyFromForm(
  request: Request,
  origins: readonly string[],
  readCachedForm?: () => Promise<FormData>,
): Promise<string | undefined> {
  const { headers } = request;
  if (!isForm(request) || !headers.has("Cookie") || !isFromApp(request, origins)) return undefined;
  const read = request.bodyUsed ? readCachedForm : () => request.clone().formData();
  if (!read) throw new TypeError("The form's body, which holds the key, has already been read. Call getUser first.");
  const fields = await read().catch(() => undefined);
  return keyIfWellFormed(fields?.get(KEY_FIELD));
}

export function isForm(request: Request): boolean {
  return !isGetOrHead(request) && FORM_TYPE.test(request.headers.get("Content-Type") ?? "");
}

export function isGetOrHead({ method }: Request): boolean {
  return method === "GET" || method === "HEAD";
}

function isFromApp({ url, headers }: Request, origins: readonly string[]): boolean {
  const origin = headers.get("Origin");
  const requestUrl = new URL(url);
  if (origin === requestUrl.origin || origins.some((allowed) => allowed === origin)) return true;
  // A page with `Referrer-Policy: no-referrer` posts with the origin "null". And behind a proxy that terminates TLS,
  // the request's URL is http:// while its origin is https://.
  const isOriginObscured = origin === "null" || origin === `https://${requestUrl.host}`;
  return isOriginObscured && headers.get("Sec-Fetch-Site") === "same-origin";
}

function keyIfWellFormed(key: unknown): string | undefined {
  return typeof key === "string" && /^[\w-]{1,128}$/.test(key) ? key : undefined;
}
