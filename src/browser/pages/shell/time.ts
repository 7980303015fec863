import { locale } from "./texts.ts";

/** Formats a time in the user's language, and in their time zone if this browser supports it. */
export function formatTime(iso: string, timeZone?: string | null): string {
  const style = { dateStyle: "medium", timeStyle: "short" } as const;
  try {
    return new Date(iso).toLocaleString(locale, { ...style, timeZone: timeZone ?? undefined });
  } catch {
    return new Date(iso).toLocaleString(locale, style);
  }
}
