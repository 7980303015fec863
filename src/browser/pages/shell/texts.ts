import { type Language, pickLanguage } from "../../../protocol/language.ts";
import type * as englishAccess from "../../../protocol/texts/en/access.ts";
import type * as english from "../../../protocol/texts/en/browser.ts";
import type * as englishEvents from "../../../protocol/texts/en/events.ts";
import type * as englishOrgs from "../../../protocol/texts/en/orgs.ts";
import { ACCESS_PAGES, ORG_PAGES, type PageName } from "../names.ts";
import { pageName } from "./navigate.ts";

const catalogues: Record<Language, () => Promise<typeof english>> = {
  en: () => import("../../../protocol/texts/en/browser.ts"),
  de: () => import("../../../protocol/texts/de/browser.ts"),
};

const accessCatalogues: Record<Language, () => Promise<typeof englishAccess>> = {
  en: () => import("../../../protocol/texts/en/access.ts"),
  de: () => import("../../../protocol/texts/de/access.ts"),
};

const orgCatalogues: Record<Language, () => Promise<typeof englishOrgs>> = {
  en: () => import("../../../protocol/texts/en/orgs.ts"),
  de: () => import("../../../protocol/texts/de/orgs.ts"),
};

const eventCatalogues: Record<Language, () => Promise<typeof englishEvents>> = {
  en: () => import("../../../protocol/texts/en/events.ts"),
  de: () => import("../../../protocol/texts/de/events.ts"),
};

/** The wording in use. It is loaded before any page is drawn; that of events only where they are listed. */
export let t: typeof english & typeof englishEvents;
/** The wording about apps and API keys. Only the `ACCESS_PAGES` load it, which keeps the sign-in page small. */
export let accessTexts: typeof englishAccess.access;
/** Likewise for the `ORG_PAGES`. */
export let orgTexts: typeof englishOrgs.orgTexts;
/** The tag to format times with: as regional as the person's settings allow, and in the language of `t`. */
export let locale: string;

/** Switches to the user's own language, or failing that the browser's. */
export async function loadTexts(preferred?: string | null): Promise<void> {
  const language = pickLanguage([preferred, ...navigator.languages]);
  const isOn = (pages: readonly PageName[]): boolean => pages.some((name) => name === pageName());
  const [common, ofAccess, ofOrgs, ofEvents] = await Promise.all([
    catalogues[language](),
    isOn(ACCESS_PAGES) && accessCatalogues[language](),
    isOn(ORG_PAGES) && orgCatalogues[language](),
    // The operators' console lists events too, and has no page name.
    (isOn(["account"]) || !pageName()) && eventCatalogues[language](),
  ]);
  t = { ...t, ...common, ...ofEvents };
  if (ofAccess) accessTexts = ofAccess.access;
  if (ofOrgs) orgTexts = ofOrgs.orgTexts;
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
