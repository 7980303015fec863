export const LANGUAGES = ["en", "de"] as const;
export type Language = (typeof LANGUAGES)[number];

/**
 * The first of these language tags that there are texts for, else English.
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

/** The language for a new user who named none: the browser's, if it asks for any but English. */
export function requestLocale(request: Request): Language | null {
  const language = pickLanguage(request.headers.get("Accept-Language")?.split(",") ?? []);
  return language === "en" ? null : language;
}
