/**
 * Text that someone else has typed, in a form that mail programs do not turn into a link, and that stays in its quotes.
 *
 * @example defuse("Win at https://evil.example") // "Win at https[:]//evil[.]example"
 */
export function defuse(typed: string): string {
  return typed
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .normalize("NFKC")
    .replace(/["“”„‟«»]/g, "'")
    .replace(/[.。:@\\](?=[^\s.,)])/gu, "[$&]");
}

/** A plain address stays readable. One can also be made to look like a URL. */
export function defuseAddress(address: string): string {
  return /^(?!www\.)[\w.+-]+@[^@]+$/.test(address) ? address : defuse(address);
}
