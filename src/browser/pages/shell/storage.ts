/** Notes from one page to the next. They only smooth the way, so blocked storage loses nothing. */
type StoredName = "trip" | "forwards" | "email" | "attempt" | "last" | "invitation";

/** A mailed link opens in a new tab, and the last way in is for the next visit. All else is for one tab. */
const storageFor = (topic: StoredName): Storage =>
  ["attempt", "invitation", "last"].includes(topic) ? localStorage : sessionStorage;

/** `null` removes the note. */
export function setStored(topic: StoredName, value: string | null): void {
  try {
    if (value === null) storageFor(topic).removeItem(`splitkey.${topic}`);
    else storageFor(topic).setItem(`splitkey.${topic}`, value);
  } catch {}
}

export function getStored(topic: StoredName): string | null {
  try {
    return storageFor(topic).getItem(`splitkey.${topic}`);
  } catch {
    return null;
  }
}
