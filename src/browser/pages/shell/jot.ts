/** Notes from one page to the next. They only smooth the way, so blocked storage loses nothing. */
type Topic = "trip" | "forwards" | "email" | "attempt" | "last" | "invitation";

/** A mailed link opens in a new tab, and the last way in is for the next visit. All else is for one tab. */
const storageOf = (topic: Topic): Storage =>
  ["attempt", "invitation", "last"].includes(topic) ? localStorage : sessionStorage;

/** `null` removes the note. */
export function jot(topic: Topic, value: string | null): void {
  try {
    if (value === null) storageOf(topic).removeItem(`splitkey.${topic}`);
    else storageOf(topic).setItem(`splitkey.${topic}`, value);
  } catch {}
}

export function recall(topic: Topic): string | null {
  try {
    return storageOf(topic).getItem(`splitkey.${topic}`);
  } catch {
    return null;
  }
}
