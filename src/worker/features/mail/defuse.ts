/**
 * Text that someone else has typed, in a form that no mail program turns into a link.
 *
 * @example defuse("Win at https://evil.example") // "Win at https[:]//evil[.]example"
 */
export function defuse(typed: string): string {
  return typed
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .normalize("NFKC")
    .replace(/[.。:@\\](?=[^\s.,)”"])/gu, "[$&]");
}
