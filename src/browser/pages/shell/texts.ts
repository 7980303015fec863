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

/**
 * The texts in the current language, loaded before any page is rendered. Event texts load only on pages that list
 * events.
 */
export let t: typeof english & typeof englishEvents;
/** The texts about apps and API keys. Only the `ACCESS_PAGES` load them, which keeps the sign-in page small. */
export let accessTexts: typeof englishAccess.access;
/** The texts about organisations. Only the `ORG_PAGES` load them. */
export let orgTexts: typeof englishOrgs.orgTexts;
/** The locale for formatting times: the language of `t`, with the user's region if their settings give one. */
export let locale: string;

/** Loads the texts in the user's preferred language, falling back to the browser's. */
export async function loadTexts(preferred?: string | null): Promise<void> {
  const language = pickLanguage([preferred, ...navigator.languages]);
  const isOn = (pages: readonly PageName[]): boolean => pages.some((name) => name === pageName());
  const [common, accessModule, orgsModule, eventsModule] = await Promise.all([
    catalogues[language](),
    isOn(ACCESS_PAGES) && accessCatalogues[language](),
    isOn(ORG_PAGES) && orgCatalogues[language](),
    // The operator console also lists events, and it has no page name.
    (isOn(["account"]) || !pageName()) && eventCatalogues[language](),
  ]);
  t = { ...t, ...common, ...eventsModule };
  if (accessModule) accessTexts = accessModule.access;
  if (orgsModule) orgTexts = orgsModule.orgTexts;
  locale =
    [preferred, ...navigator.languages].filter(isLocale).find((tag) => tag.startsWith(`${language}-`)) ?? language;
  document.documentElement.lang = language;
}

/** Some systems report tags such as `en-US@posix`, which `Intl` and the API reject. */
export function isLocale(tag: string | null | undefined): tag is string {
  try {
    return Intl.getCanonicalLocales(tag ?? []).length > 0;
  } catch {
    return false;
  }
}

/** Looks up a text by an untrusted name from a response or URL. Inherited properties are ignored. */
export function lookUp(texts: Record<string, string>, name: string | null | undefined): string | undefined {
  return name && Object.hasOwn(texts, name) ? texts[name] : undefined;
}
