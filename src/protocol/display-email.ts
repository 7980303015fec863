import punycode from "punycode/punycode.js";

/**
 * Converts an email address's Punycode domain back to Unicode, for display.
 *
 * @example displayEmail("ann@xn--bcher-kva.example") // "ann@bücher.example"
 */
export function displayEmail(email: string): string {
  try {
    return punycode.toUnicode(email);
  } catch {
    return email;
  }
}
