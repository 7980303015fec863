import { isLoopback } from "../../../protocol/url.ts";
import type { SettingsReader } from "./reader.ts";

/** Splitkey's own URL, the apps that it serves, and the branding of its pages. */
export interface SiteSettings {
  /** An origin, with no trailing slash. */
  publicUrl: string;
  /** Whether `publicUrl` is on loopback. */
  development: boolean;
  appOrigins: string[];
  appLandings: string[];
  cookieDomain: string | undefined;
  /** The domain that passkeys are bound to. */
  passkeyRpId: string;
  appName: string;
  logoUrl: string | undefined;
  accentColor: string | undefined;
  stylesheetUrl: string | undefined;
  termsUrl: string | undefined;
  privacyUrl: string | undefined;
}

export function readSite(read: SettingsReader): SiteSettings {
  const input = read.required("PUBLIC_URL", "Give the origin that serves /auth/, such as https://example.com.");
  const publicUrl = origin(read, "PUBLIC_URL", input);
  const host = publicUrl && new URL(publicUrl).hostname;
  const appOrigins = read.urls("APP_ORIGINS").map((entry) => origin(read, "APP_ORIGINS", entry));
  return {
    publicUrl,
    development: isLoopback(host),
    appOrigins,
    appLandings: read.urls("APP_LANDINGS").map((entry) => landing(read, entry, [publicUrl, ...appOrigins])),
    cookieDomain: parentDomain(read, "COOKIE_DOMAIN", host),
    passkeyRpId: parentDomain(read, "PASSKEY_RP_ID", host) ?? host,
    appName: read.text("APP_NAME")?.replace(/\s+/g, " ") ?? "Splitkey",
    logoUrl: urlOrPath(read, "APP_LOGO_URL", publicUrl),
    accentColor: accentColor(read),
    stylesheetUrl: urlOrPath(read, "APP_STYLESHEET_URL", publicUrl),
    termsUrl: urlOrPath(read, "APP_TERMS_URL", publicUrl),
    privacyUrl: urlOrPath(read, "APP_PRIVACY_URL", publicUrl),
  };
}

function origin(read: SettingsReader, name: string, value: string): string {
  const url = read.url(name, value.replace(/\/+$/, ""));
  if (url && url.href !== `${url.origin}/`) read.reject(name, `takes an origin with no path. Write ${url.origin}.`);
  return url?.origin ?? "";
}

function landing(read: SettingsReader, value: string, origins: string[]): string {
  const url = read.url("APP_LANDINGS", value);
  if (url && !origins.includes(url.origin)) read.reject("APP_LANDINGS", `names ${url.origin}. Add it to APP_ORIGINS.`);
  if (url?.hash) read.reject("APP_LANDINGS", "takes URLs with no # part: the key travels there.");
  return url?.href ?? "";
}

function parentDomain(read: SettingsReader, name: string, host: string): string | undefined {
  const domain = read
    .text(name)
    ?.toLowerCase()
    .replace(/^\.|\/$/g, "");
  if (!domain || !host || (domain.includes(".") && `.${host}`.endsWith(`.${domain}`))) return domain;
  return read.reject(name, `must be a bare domain that ${host} is under, such as example.com.`);
}

function urlOrPath(read: SettingsReader, name: string, publicUrl: string): string | undefined {
  const value = read.text(name);
  return read.url(name, value?.startsWith("/") ? publicUrl + value : value)?.href;
}

function accentColor(read: SettingsReader): string | undefined {
  const value = read.text("APP_ACCENT_COLOR");
  if (!value) return undefined;
  const digits = /^#?([0-9a-f]{3}|[0-9a-f]{6})$/.exec(value.toLowerCase())?.[1];
  if (!digits) return read.reject("APP_ACCENT_COLOR", `must be a hex colour such as "#2f5bea", not "${value}".`);
  return `#${digits.length === 3 ? digits.replace(/./g, "$&$&") : digits}`;
}
