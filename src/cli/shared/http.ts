import { isSecureUrl } from "../../protocol/url.ts";
import { cleanValue } from "../../worker/base/config/reader.ts";
import { UnavailableError, UsageError } from "./errors.ts";

/** Long enough for a revocation that must wait until the longest in-memory cache expires. */
const TIMEOUT_MS = 310_000;

export interface Reply {
  status: number;
  location: string | null;
  /** `undefined` unless the body is JSON. */
  body: unknown;
}

/** Returns the origin of a URL as a user types or pastes it, with or without a scheme. */
export function readOrigin(typed: string): URL {
  const text = cleanValue(typed);
  const scheme = /^(?:[\w.-]+\.)?localhost\b(?!\.)|^127\.0\.0\.1\b/.test(text) ? "http" : "https";
  const full = text.includes("://") ? text : `${scheme}://${text}`;
  if (URL.canParse(full) && isSecureUrl(new URL(full))) return new URL(new URL(full).origin);
  throw new UsageError(`"${text}" must be an https:// URL (http:// only on localhost).`);
}

/** Sends one request. It follows no redirect, so a token never goes to another URL. */
export async function send(url: URL, init: RequestInit = {}): Promise<Reply> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS), ...init, redirect: "manual" });
    const body = await response.json().catch(() => undefined);
    return { status: response.status, location: response.headers.get("Location"), body };
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const why = cause?.code ?? cause?.message ?? message;
    throw new UnavailableError(
      `Could not reach ${url.origin} (${why}). Check the URL, and that Splitkey is running there.`,
    );
  }
}
