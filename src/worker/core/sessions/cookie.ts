import { parse, serialize } from "hono/utils/cookie";
import { SESSION_COOKIE } from "../../../protocol/names.ts";
import type { Settings } from "../../base/config/settings.ts";
import { hmac, sameDigest } from "../../base/crypto/primitives.ts";
import type { RequestContext, Service } from "../../base/service.ts";

/** Checking each cookie costs a call to an object. */
const MAX_COOKIES = 4;

export interface Cookie {
  name: string;
  domain?: string | undefined;
}

/** `__Host-` stops a sibling host from setting the cookie. Browsers allow no prefix on plain HTTP. */
export function cookieNamed({ publicUrl }: Settings, name: string, domain?: string): Cookie {
  const prefix = domain ? "__Secure-" : "__Host-";
  return { name: publicUrl.startsWith("https:") ? prefix + name : name, domain };
}

export function readCookie(header: string | null, { name }: Cookie): string | undefined {
  return header ? parse(header, name)[name] : undefined;
}

/** Without `maxAge`, the cookie lasts until the browser closes. 0 deletes it. */
export function setCookie(c: RequestContext, { name, domain }: Cookie, value: string, maxAge?: number): void {
  const secure = c.settings.publicUrl.startsWith("https:");
  c.setCookies.push(serialize(name, value, { httpOnly: true, secure, sameSite: "Lax", path: "/", domain, maxAge }));
}

export function sessionCookie(settings: Settings): Cookie {
  return cookieNamed(settings, SESSION_COOKIE, settings.cookieDomain);
}

/**
 * The values of the session cookie in a `Cookie` header, newest first. Each is `<token id>.<signature>`. After a change
 * of `COOKIE_DOMAIN`, a browser can have two cookies with the same name.
 */
export function parseSessionCookies(header: string | null, settings: Settings): string[] {
  const cookie = sessionCookie(settings);
  const values: string[] = [];
  for (const pair of header?.split(";") ?? []) {
    const value = pair.includes(cookie.name) && readCookie(pair, cookie);
    if (value && !values.includes(value)) values.unshift(value);
  }
  return values.slice(0, MAX_COOKIES);
}

export function sessionCookiesOf(c: RequestContext): string[] {
  return parseSessionCookies(c.request.headers.get("Cookie"), c.settings);
}

export async function setSessionCookie(c: RequestContext, tokenId: string, remember: boolean): Promise<void> {
  const value = `${tokenId}.${await hmac(c.keyring[0].cookie, tokenId)}`;
  setCookie(c, sessionCookie(c.settings), value, remember ? c.settings.sessionMaxSeconds : undefined);
}

export function clearSessionCookie(c: RequestContext): void {
  setCookie(c, sessionCookie(c.settings), "", 0);
}

/** Token ids appear in logs and in D1. Only the signature proves that this id came from a browser's cookie. */
export async function hasValidSignature({ keyring }: Service, tokenId: string, signature: string): Promise<boolean> {
  for (const keys of keyring) {
    if (sameDigest(await hmac(keys.cookie, tokenId), signature)) return true;
  }
  return false;
}
