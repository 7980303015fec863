/** The fields of request bodies. Each takes input as people type it and gives its one clean form. */

import * as z from "zod/mini";
import { ApiError } from "./api-error.ts";
import { canonicalEmail, normalizesToOtherMailbox } from "./email.ts";
import type { ErrorCode } from "./errors.ts";
import type { AccessRequirement } from "./roles.ts";
import { canonicalRole, ROLE_RULE } from "./roles.ts";
import { canonicalSlug } from "./slug.ts";
import { canonicalUsername } from "./username.ts";

const NAME_LENGTH = 100;
/** Control characters, halves of a character, and the marks that reverse the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu;

/** A text field that `clean` converts, or refuses by returning `undefined`. */
function cleaned<Clean>(clean: (text: string) => Clean | undefined, message: string, code?: ErrorCode) {
  return z.pipe(
    z.string(),
    z.transform((input: string, context): Clean => {
      const value = clean(input);
      if (value === undefined) context.issues.push({ code: "custom", input, message, params: { code } });
      return value as Clean;
    }),
  );
}

export const email = cleaned(canonicalEmail, "must be one email address", "invalid_email");

/** An address that an account is to get. */
export const newEmail = z.pipe(
  z.string().check(
    z.refine((typed) => !normalizesToOtherMailbox(typed), {
      params: { code: "invalid_email", reason: "otherMailbox" },
    }),
  ),
  email,
);

export const username = cleaned(canonicalUsername, "must be 3 to 32 of a-z 0-9 . _ -", "invalid_username");

export const role = cleaned(canonicalRole, `must be ${ROLE_RULE}`);

/** Empty text counts as left out. */
export const slug = z.nullish(
  cleaned((text) => (text.trim() ? canonicalSlug(text) : null), "must be a slug", "invalid_slug"),
);

/** Made up by the browser that asks for a mail. The mail's code works only together with it. */
export const attempt = z.string().check(z.regex(/^[\w-]{43}$/, "must be 43 random characters of base64url"));

export const passwordHash = z
  .string()
  .check(z.regex(/^[\w-]{43}$/, "must be the Argon2id hash that the client makes: 43 characters of base64url"));

/** The same password under `PASSWORD_PREVIOUS`, for a verifier that has not been rewritten yet. */
export const previousPasswordHash = z.optional(passwordHash);

/** The same password, salted with the username. */
export const usernamePasswordHash = z.optional(passwordHash);

/** A password as it was typed, for an imported hash. It is ignored unless `IMPORTED_PASSWORDS` is on. */
export const typedPassword = z.optional(z.string());

/** A malformed id or key is not a bad request but a bad link, which the token decides. An id has one spelling. */
export const tokenRef = { id: z.string().check(z.trim(), z.toLowerCase()), key: z.string().check(z.trim()) };

/** Dropped later, not refused, if it leads elsewhere. */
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

/** A whole number in a query. */
export function countUpTo(most: number, fallback: number) {
  const clean = (text: string): number | undefined =>
    /^[1-9]\d*$/.test(text.trim()) && Number(text) <= most ? Number(text) : undefined;
  return z._default(cleaned(clean, `must be from 1 to ${most}`), fallback);
}

export const pageSize = countUpTo(100, 50);

function stripUnprintable(text: string): string {
  return text.replace(/\s/g, " ").replace(UNPRINTABLE, "").trim();
}

/** For a name from a provider, which cannot be asked to shorten it. */
export function cleanName(text: string): string | null {
  return [...stripUnprintable(text)].slice(0, NAME_LENGTH).join("") || null;
}

/** Empty text and null both clear these three. */
export const name = z.nullish(
  cleaned(
    (text) => ([...stripUnprintable(text)].length > NAME_LENGTH ? undefined : cleanName(text)),
    `must have at most ${NAME_LENGTH} characters`,
  ),
);

export const locale = z.nullish(cleaned(intl(cleanLocale), "must be a language tag, such as de or en-GB"));

export const timezone = z.nullish(cleaned(intl(cleanTimezone), "must be a time zone, such as Europe/Berlin"));

function cleanLocale(text: string): string | undefined {
  const tag = new Intl.Locale(text.replaceAll("_", "-"));
  // "German" is a well-formed tag, of a language that does not exist.
  return tag.language?.length <= 3 ? tag.baseName : undefined;
}

function cleanTimezone(text: string): string {
  const typed = text.replaceAll(" ", "_");
  const known = new Intl.DateTimeFormat("en", { timeZone: typed }).resolvedOptions().timeZone;
  // The runtime may answer with an older name (Calcutta for Kolkata). Only its spelling is wanted.
  return known.toLowerCase() === typed.toLowerCase() ? known : typed;
}

/** `Intl` refuses by throwing. */
function intl(clean: (text: string) => string | undefined): (text: string) => string | null | undefined {
  return (text) => {
    if (!text.trim()) return null;
    try {
      return text.length <= 64 ? clean(text.trim()) : undefined;
    } catch {
      return undefined;
    }
  };
}

/** `123 456`, `１２３４５６` and `ab2c–de3f` as they are meant. */
export function normalizeCode(typed: string): string {
  return typed
    .normalize("NFKC")
    .replace(/[\s\p{Dash}\p{Default_Ignorable_Code_Point}]/gu, "")
    .toUpperCase();
}

/** A uid or another id, as it is pasted. */
export function normalizeId(typed: string): string {
  return typed.trim().toLowerCase();
}

/** The body fields of an `AccessRequirement`. */
export const accessRequirement = {
  org: z.optional(z.nullable(z.string())),
  role: z.optional(z.string()),
  permission: z.optional(z.string()),
};

export function requireOrgForPermission(requirement: AccessRequirement): void {
  if (requirement.permission === undefined || "org" in requirement) return;
  const message = 'A permission is held in an organisation. Send "org".';
  throw new ApiError("invalid_request", { field: "org", message });
}
