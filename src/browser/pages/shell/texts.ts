import { type Language, pickLanguage } from "../../../protocol/language.ts";
import type * as englishAccess from "../../../protocol/texts/en/access.ts";
import type * as english from "../../../protocol/texts/en/browser.ts";
import { ACCESS_PAGES } from "../names.ts";
import { pageName } from "./navigate.ts";

const catalogues: Record<Language, () => Promise<typeof english>> = {
  en: () => import("../../../protocol/texts/en/browser.ts"),
  de: () => import("../../../protocol/texts/de/browser.ts"),
};

const accessCatalogues: Record<Language, () => Promise<typeof englishAccess>> = {
  en: () => import("../../../protocol/texts/en/access.ts"),
  de: () => import("../../../protocol/texts/de/access.ts"),
};

/** The wording in use. It is loaded before any page is drawn. */
export let t: typeof english;
/** The wording about apps and API keys. Only the `ACCESS_PAGES` load it, which keeps the sign-in page small. */
export let access: typeof englishAccess.access;
/** The tag to format times with: as regional as the person's settings allow, and in the language of `t`. */
export let locale: string;

/** Switches to the user's own language, or failing that the browser's. */
export async function loadTexts(preferred?: string | null): Promise<void> {
  const language = pickLanguage([preferred, ...navigator.languages]);
  const needsAccess = ACCESS_PAGES.some((name) => name === pageName());
  const [common, more] = await Promise.all([catalogues[language](), needsAccess && accessCatalogues[language]()]);
  t = common;
  if (more) access = more.access;
  locale =
    [preferred, ...navigator.languages].filter(isLocale).find((tag) => tag.startsWith(`${language}-`)) ?? language;
  document.documentElement.lang = language;
}

/** Some systems report tags such as `en-US@posix`, which `Intl` and the API refuse. */
export function isLocale(tag: string | null | undefined): tag is string {
  try {
    return Intl.getCanonicalLocales(tag ?? []).length > 0;
  } catch {
    return false;
  }
}

/** Looks up a name that came from a reply or a URL. */
export function lookUp(texts: Record<string, string>, name: string | null | undefined): string | undefined {
  return name && Object.hasOwn(texts, name) ? texts[name] : undefined;
}
