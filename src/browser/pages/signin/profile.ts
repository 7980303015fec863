import { isLocale } from "../shell/texts.ts";

export function browserProfile(): { locale?: string; timezone?: string } {
  const language = document.documentElement.lang;
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return {
    // The mail should speak the language that this page did.
    locale: navigator.languages.filter(isLocale).find((tag) => tag.startsWith(language)) ?? language,
    timezone: timeZone === "Etc/Unknown" ? undefined : timeZone,
  };
}
