/**
 * Makes untrusted text safe to quote in an email: email clients will not turn it into a link, and it cannot close the
 * quotation marks around it.
 *
 * @example defuse("Win at https://evil.example") // "Win at https[:]//evil[.]example"
 */
export function defuse(text: string): string {
  return text
    .replace(/\p{Default_Ignorable_Code_Point}/gu, "")
    .normalize("NFKC")
    .replace(/["“”„‟«»]/g, "'")
    .replace(/[.。:@\\](?=[^\s.,)])/gu, "[$&]");
}

/** Leaves an ordinary email address readable, but defuses one that is crafted to look like a URL. */
export function defuseEmail(email: string): string {
  return /^(?!www\.)[\w.+-]+@[^@]+$/.test(email) ? email : defuse(email);
}
