/** Values that one page saves for a later page. They are only conveniences, so storage errors are ignored. */
type StoredName =
  | "trip" // the page to return to if a provider login fails
  | "forwards" // the count and time of recent redirects, for detecting a loop
  | "email" // the email address or username typed so far
  | "attempt" // the attempt that this browser registered with
  | "last" // the sign-in method used last
  | "invitation"; // an invitation link that is waiting for a sign-in

/**
 * Emailed links open in a new tab, and the last sign-in method is needed on the next visit, so those values go in
 * `localStorage`. The others are per tab.
 */
const storageFor = (name: StoredName): Storage =>
  ["attempt", "invitation", "last"].includes(name) ? localStorage : sessionStorage;

/** Saves a value, or removes it if `value` is `null`. */
export function setStored(name: StoredName, value: string | null): void {
  try {
    if (value === null) storageFor(name).removeItem(`splitkey.${name}`);
    else storageFor(name).setItem(`splitkey.${name}`, value);
  } catch {}
}

export function getStored(name: StoredName): string | null {
  try {
    return storageFor(name).getItem(`splitkey.${name}`);
  } catch {
    return null;
  }
}
