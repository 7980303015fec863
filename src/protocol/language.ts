export const LANGUAGES = ["en", "de"] as const;
export type Language = (typeof LANGUAGES)[number];

/**
 * Returns the first supported language among these language tags, or English if there is none.
 *
 * @example pickLanguage(["fr", "de-AT"]) // "de"
 */
export function pickLanguage(tags: readonly (string | null | undefined)[]): Language {
  for (const tag of tags) {
    const primary = tag?.trim().toLowerCase().split(/[-_;]/)[0];
    const language = LANGUAGES.find((candidate) => candidate === primary);
    if (language) return language;
  }
  return "en";
}

/** The default language of a new user, from `Accept-Language`. Returns null for English. */
export function requestLocale(request: Request): Language | null {
  const language = pickLanguage(request.headers.get("Accept-Language")?.split(",") ?? []);
  return language === "en" ? null : language;
}
