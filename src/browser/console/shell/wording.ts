import { type Language, pickLanguage } from "../../../protocol/language.ts";
import type * as english from "../../../protocol/texts/en/console.ts";
import { loadTexts, locale } from "../../pages/shell/texts.ts";

const catalogues: Record<Language, () => Promise<typeof english>> = {
  en: () => import("../../../protocol/texts/en/console.ts"),
  de: () => import("../../../protocol/texts/de/console.ts"),
};

/** The console's texts. `t` holds the texts that it shares with the pages, in the same language. */
export let w: typeof english.wording;

export async function loadWording(preferred?: string | null): Promise<void> {
  const [catalogue] = await Promise.all([
    catalogues[pickLanguage([preferred, ...navigator.languages])](),
    loadTexts(preferred),
  ]);
  w = catalogue.wording;
}

export function formatCount(count: number): string {
  return count.toLocaleString(locale);
}

/** Statistics count days in UTC, so the local time zone must not shift the date. */
export function formatDay(day: string): string {
  return new Date(day).toLocaleDateString(locale, { dateStyle: "medium", timeZone: "UTC" });
}
