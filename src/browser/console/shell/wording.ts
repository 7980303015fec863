import { type Language, pickLanguage } from "../../../protocol/language.ts";
import type * as english from "../../../protocol/texts/en/console.ts";
import { loadTexts, locale } from "../../pages/shell/texts.ts";

const catalogues: Record<Language, () => Promise<typeof english>> = {
  en: () => import("../../../protocol/texts/en/console.ts"),
  de: () => import("../../../protocol/texts/de/console.ts"),
};

/** The console's own wording, in the language of the pages' `t`. */
export let w: typeof english.wording;

export async function loadWording(preferred?: string | null): Promise<void> {
  const [own] = await Promise.all([
    catalogues[pickLanguage([preferred, ...navigator.languages])](),
    loadTexts(preferred),
  ]);
  w = own.wording;
}

export function formatCount(count: number): string {
  return count.toLocaleString(locale);
}

/** Days are counted in UTC, so no time zone may move one. */
export function formatDay(day: string): string {
  return new Date(day).toLocaleDateString(locale, { dateStyle: "medium", timeZone: "UTC" });
}
