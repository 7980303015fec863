import punycode from "punycode/punycode.js";

/**
 * An address as its owner writes it.
 *
 * @example shownAddress("ann@xn--bcher-kva.example") // "ann@bücher.example"
 */
export function displayEmail(address: string): string {
  try {
    return punycode.toUnicode(address);
  } catch {
    return address;
  }
}
