import { isLocale } from "../shell/texts.ts";

/** The locale and time zone to store for a new account. */
export function browserProfile(): { locale?: string; timezone?: string } {
  const language = document.documentElement.lang;
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return {
    // Emails should use the same language as this page.
    locale: navigator.languages.filter(isLocale).find((tag) => tag.startsWith(language)) ?? language,
    timezone: timeZone === "Etc/Unknown" ? undefined : timeZone,
  };
}
