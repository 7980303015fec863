/** Schemas for request fields. Each accepts input as people type it, and returns its normalised form. */

import * as z from "zod/mini";
import { ApiError } from "./api-error.ts";
import { canonicalEmail, normalizesToOtherMailbox } from "./email.ts";
import type { ErrorCode } from "./errors.ts";
import type { AccessRequirement } from "./roles.ts";
import { canonicalRole, ROLE_RULE } from "./roles.ts";
import { canonicalSlug } from "./slug.ts";
import { canonicalUsername } from "./username.ts";

const MAX_NAME_LENGTH = 100;
/** Control characters, lone surrogates, and the bidirectional controls that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu;

/** A string field that `normalize` converts. `normalize` returns `undefined` to reject the input. */
function normalizedString<Value>(normalize: (text: string) => Value | undefined, message: string, code?: ErrorCode) {
  return z.pipe(
    z.string(),
    z.transform((input: string, context): Value => {
      const value = normalize(input);
      if (value === undefined) context.issues.push({ code: "custom", input, message, params: { code } });
      return value as Value;
    }),
  );
}

export const email = normalizedString(canonicalEmail, "must be one email address", "invalid_email");

/** An email address that is about to be given to an account. */
export const newEmail = z.pipe(
  z.string().check(
    z.refine((input) => !normalizesToOtherMailbox(input), {
      params: { code: "invalid_email", reason: "otherMailbox" },
    }),
  ),
  email,
);

export const username = normalizedString(canonicalUsername, "must be 3 to 32 of a-z 0-9 . _ -", "invalid_username");

export const role = normalizedString(canonicalRole, `must be ${ROLE_RULE}`);

/** An empty string counts as omitted. */
export const slug = z.nullish(
  normalizedString((text) => (text.trim() ? canonicalSlug(text) : null), "must be a slug", "invalid_slug"),
);

/** A random value from the browser that requests an email. The emailed code works only together with this value. */
export const attempt = z.string().check(z.regex(/^[\w-]{43}$/, "must be 43 random characters of base64url"));

export const passwordHash = z
  .string()
  .check(z.regex(/^[\w-]{43}$/, "must be the Argon2id hash that the client makes: 43 characters of base64url"));

/**
 * The same password, hashed with the parameters in `PASSWORD_PREVIOUS`, for a verifier that has not been upgraded yet.
 */
export const previousPasswordHash = z.optional(passwordHash);

/** The same password, salted with the username. */
export const usernamePasswordHash = z.optional(passwordHash);

/** The plaintext password, to check against an imported hash. It is ignored unless `IMPORTED_PASSWORDS` is on. */
export const plaintextPassword = z.optional(z.string());

/**
 * The id and key of a one-time token. Their format is not validated here, so that a malformed value is reported as an
 * invalid link, not as an invalid request. The id is lower-cased so that it has only one spelling.
 */
export const tokenRef = { id: z.string().check(z.trim(), z.toLowerCase()), key: z.string().check(z.trim()) };

/** Where to redirect afterwards. A URL on another origin is not rejected here: `safeNext` ignores it later. */
export const next = z.nullish(z.string());
export const remember = z._default(z.boolean(), false);
export const captcha = z.optional(z.string().check(z.maxLength(2048)));

/** The cursor of a list that is ordered by email address, uid or slug. */
export const textCursor = z._default(
  z.string().check(z.regex(/^(?:[\w-]{4}){1,85}(?:[\w-]{2,3})?$/, "must be a cursor from an earlier page")),
  "",
);

export const eventCursor = z.optional(
  z.string().check(z.regex(/^[0-9a-f-]{36}$/, "must be a cursor from an earlier page")),
);

/** A query parameter that is an integer from 1 to `max`. */
export function countUpTo(max: number, fallback: number) {
  const normalize = (text: string): number | undefined =>
    /^[1-9]\d*$/.test(text.trim()) && Number(text) <= max ? Number(text) : undefined;
  return z._default(normalizedString(normalize, `must be from 1 to ${max}`), fallback);
}

export const pageSize = countUpTo(100, 50);

function stripUnprintable(text: string): string {
  return text.replace(/\s/g, " ").replace(UNPRINTABLE, "").trim();
}

/**
 * Cleans and truncates a name. A name from a provider cannot be rejected as too long, because the provider cannot
 * correct it.
 */
export function cleanName(text: string): string | null {
  return [...stripUnprintable(text)].slice(0, MAX_NAME_LENGTH).join("") || null;
}

/** An empty string or null clears `name`, `locale` and `timezone`. */
export const name = z.nullish(
  normalizedString(
    (text) => ([...stripUnprintable(text)].length > MAX_NAME_LENGTH ? undefined : cleanName(text)),
    `must have at most ${MAX_NAME_LENGTH} characters`,
  ),
);

export const locale = z.nullish(
  normalizedString(intlField(normalizeLocale), "must be a language tag, such as de or en-GB"),
);

export const timezone = z.nullish(
  normalizedString(intlField(normalizeTimezone), "must be a time zone, such as Europe/Berlin"),
);

function normalizeLocale(text: string): string | undefined {
  const tag = new Intl.Locale(text.replaceAll("_", "-"));
  // "German" is a well-formed language tag, but no language has that code.
  return tag.language?.length <= 3 ? tag.baseName : undefined;
}

function normalizeTimezone(text: string): string {
  const input = text.replaceAll(" ", "_");
  const resolved = new Intl.DateTimeFormat("en", { timeZone: input }).resolvedOptions().timeZone;
  // The runtime may return an older name (Calcutta for Kolkata). Use its result only to correct the capitalisation.
  return resolved.toLowerCase() === input.toLowerCase() ? resolved : input;
}

/** Wraps a normaliser that uses `Intl`, which throws on invalid input. Empty input becomes null. */
function intlField(normalize: (text: string) => string | undefined): (text: string) => string | null | undefined {
  return (text) => {
    if (!text.trim()) return null;
    try {
      return text.length <= 64 ? normalize(text.trim()) : undefined;
    } catch {
      return undefined;
    }
  };
}

/** Normalises a code as people type it, such as `123 456`, `１２３４５６` or `ab2c–de3f`. */
export function normalizeCode(input: string): string {
  return input
    .normalize("NFKC")
    .replace(/[\s\p{Dash}\p{Default_Ignorable_Code_Point}]/gu, "")
    .toUpperCase();
}

/** Normalises a pasted uid or other id. */
export function normalizeId(input: string): string {
  return input.trim().toLowerCase();
}

/** The body fields of an `AccessRequirement`. */
export const accessRequirement = {
  org: z.optional(z.nullable(z.string())),
  role: z.optional(z.string()),
  permission: z.optional(z.string()),
};

export function requireOrgForPermission(requirement: AccessRequirement): void {
  if (requirement.permission === undefined || "org" in requirement) return;
  const message = 'Permissions apply within an organisation. Send "org" too.';
  throw new ApiError("invalid_request", { field: "org", message });
}
