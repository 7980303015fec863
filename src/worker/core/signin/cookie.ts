import { parse, serialize } from "hono/utils/cookie";
import { SIGNIN_COOKIE } from "../../../protocol/names.ts";
import type { Settings } from "../../base/config/settings.ts";
import { sameDigest } from "../../base/crypto/compare.ts";
import { hmac } from "../../base/crypto/primitives.ts";
import type { Call, Service } from "../../base/service.ts";

/** Each costs a call to an object. */
const MOST_COOKIES = 4;

export interface Cookie {
  name: string;
  domain?: string | undefined;
}

/** `__Host-` keeps a sibling host from planting the cookie. Browsers allow no prefix on plain HTTP. */
export function cookieNamed({ publicUrl }: Settings, name: string, domain?: string): Cookie {
  const prefix = domain ? "__Secure-" : "__Host-";
  return { name: publicUrl.startsWith("https:") ? prefix + name : name, domain };
}

export function readCookie(header: string | null, { name }: Cookie): string | undefined {
  return header ? parse(header, name)[name] : undefined;
}

/** Without `maxAge` it lasts until the browser closes; 0 removes it. */
export function setCookie(c: Call, { name, domain }: Cookie, value: string, maxAge?: number): void {
  const secure = c.settings.publicUrl.startsWith("https:");
  c.setCookies.push(serialize(name, value, { httpOnly: true, secure, sameSite: "Lax", path: "/", domain, maxAge }));
}

export function signinCookie(settings: Settings): Cookie {
  return cookieNamed(settings, SIGNIN_COOKIE, settings.cookieDomain);
}

/**
 * The values of the sign-in cookie in a `Cookie` header, each `id.tag`, the newest first.
 * After a change of `COOKIE_DOMAIN`, a browser holds two of the same name.
 */
export function sidsIn(header: string | null, settings: Settings): string[] {
  const cookie = signinCookie(settings);
  const sids: string[] = [];
  for (const pair of header?.split(";") ?? []) {
    const sid = pair.includes(cookie.name) && readCookie(pair, cookie);
    if (sid && !sids.includes(sid)) sids.unshift(sid);
  }
  return sids.slice(0, MOST_COOKIES);
}

export function sidsOf(c: Call): string[] {
  return sidsIn(c.request.headers.get("Cookie"), c.settings);
}

export async function setSigninCookie(c: Call, tokenId: string, remember: boolean): Promise<void> {
  const sid = `${tokenId}.${await hmac(c.keyring[0].cookie, tokenId)}`;
  setCookie(c, signinCookie(c.settings), sid, remember ? c.settings.sessionMaxSeconds : undefined);
}

export function clearSigninCookie(c: Call): void {
  setCookie(c, signinCookie(c.settings), "", 0);
}

/** Ids show in logs and in D1. Only the tag proves that this one came from a browser's cookie. */
export async function hasGoodTag({ keyring }: Service, tokenId: string, tag: string): Promise<boolean> {
  for (const keys of keyring) {
    if (sameDigest(await hmac(keys.cookie, tokenId), tag)) return true;
  }
  return false;
}
