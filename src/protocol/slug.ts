import { normalizeText } from "./email.ts";

const MAX_SLUG_LENGTH = 48;
/** Matches a UUID, with or without its dashes. */
const UUID_LIKE = /^[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}$/;

/**
 * Returns the canonical form of a slug (an organisation's name in URLs), or `undefined` if the input is not a valid
 * slug.
 *
 * @example canonicalSlug(" Acme-Inc ") // "acme-inc"
 */
export function canonicalSlug(input: string): string | undefined {
  const slug = input.length > 1024 ? "" : normalizeText(input);
  return /^[a-z0-9]+(-[a-z0-9]+)*$/.test(slug) && slug.length <= MAX_SLUG_LENGTH && !UUID_LIKE.test(slug)
    ? slug
    : undefined;
}

/**
 * Derives a slug from a name, leaving room for a suffix. The result may be empty.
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
    .slice(0, MAX_SLUG_LENGTH - 8)
    .replace(/-$/, "");
}
