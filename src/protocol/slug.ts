import { normalizeText } from "./email.ts";

const SLUG_LENGTH = 48;
/** With or without its dashes. */
const LIKE_AN_ID = /^[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$/;

/**
 * The one form of an organisation's name in URLs, or `undefined` if the text is none.
 *
 * @example canonicalSlug(" Acme-Inc ") // "acme-inc"
 */
export function canonicalSlug(typed: string): string | undefined {
  const slug = typed.length > 1024 ? "" : normalizeText(typed);
  return /^[a-z0-9]+(-[a-z0-9]+)*$/.test(slug) && slug.length <= SLUG_LENGTH && !LIKE_AN_ID.test(slug)
    ? slug
    : undefined;
}

/**
 * What is left of a name in a slug, with room for a suffix. It may be empty.
 *
 * @example slugOf("Müller & Söhne") // "muller-sohne"
 */
export function slugOf(name: string): string {
  const plain = name
    .toLowerCase()
    .replaceAll("ß", "ss")
    .normalize("NFKD")
    .replace(/[\p{M}'’]/gu, "");
  const words = plain.match(/[a-z0-9]+/g) ?? [];
  return words
    .join("-")
    .slice(0, SLUG_LENGTH - 8)
    .replace(/-$/, "");
}
