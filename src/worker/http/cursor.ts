/** The cursor of a list in order of address, uid or slug: a page's last one, in base64url so that it survives being pasted into a URL. */
import { base64url } from "jose";
import * as z from "zod/mini";

export const textCursor = z._default(
  z.string().check(z.regex(/^(?:[\w-]{4}){1,85}(?:[\w-]{2,3})?$/, "must be a cursor from an earlier page")),
  "",
);

export function encodeCursor(address: string): string {
  return base64url.encode(address);
}

export function decodeCursor(cursor: string): string {
  return new TextDecoder().decode(base64url.decode(cursor));
}
