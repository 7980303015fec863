import { parseUrl } from "./url.ts";

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
/** RFC 5322's dot-atom, with the letters and digits of other scripts that RFC 6531 adds. */
const ATOM = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;
const LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/;
/**
 * Other ASCII is rejected, because the URL parser would interpret it (`%41`, `:80`, `/x`) and a mail server would not.
 */
const DOMAIN_CHARACTERS = /^[a-z0-9.\-\u{80}-\u{10ffff}]+$/u;

/**
 * Returns the canonical form of an email address, or `undefined` if the input is not a single plain address. The result
 * salts the password hash, so changing what this returns would lock users out.
 *
 * @example canonicalEmail(" Ann@Bücher.example ") // "ann@xn--bcher-kva.example"
 */
export function canonicalEmail(input: string): string | undefined {
  if (input.length > 1024) return undefined;
  const [local, domain, ...rest] = normalizeText(input).split("@");
  if (!local || !domain || rest.length > 0) return undefined;
  if (!local.split(".").every((atom) => ATOM.test(atom)) || byteLength(local) > 64) return undefined;
  // A mail system that decodes an encoded word (RFC 2047) would deliver to another mailbox than the one we verify.
  if (local.includes("=?")) return undefined;
  const host = asciiDomain(domain);
  if (!host) return undefined;
  const address = `${local}@${host}`;
  return byteLength(address) <= 254 ? address : undefined;
}

/** Normalises case and character width, and removes invisible characters. It also works on part of an email address. */
export function normalizeText(input: string): string {
  // Lower-casing can produce a letter and a combining mark that compose, so the text is normalised again.
  return input.replace(INVISIBLE, "").normalize("NFKC").trim().toLowerCase().normalize("NFKC");
}

/**
 * Whether normalising this email address would turn it into a different mailbox. An existing account with such an
 * address can still sign in. As a new address it is rejected, because its email would go to another person or to
 * nobody.
 */
export function normalizesToOtherMailbox(input: string): boolean {
  const [local = ""] = input.split(/[@＠]/);
  // In some scripts, a zero-width joiner or non-joiner between letters is part of the spelling.
  if (/[^\0-~][\u200c\u200d]\p{L}/u.test(local)) return true;
  // `İ` has no lower-case letter of its own. It becomes `i` with a combining dot.
  if (normalizeText(local).includes("i\u0307")) return true;
  // Two changes are harmless: character width, and characters that normalise to ASCII, such as the `ﬁ` in text copied
  // from a PDF.
  const letters = [...local.normalize("NFC").replace(/[\uff00-\uffef]/g, "")];
  return letters.some((letter) => letter.normalize("NFKC") !== letter && /[^ -~]/.test(letter.normalize("NFKC")));
}

/** Returns the domain in its ASCII (Punycode) form, or `undefined` if it is not a valid domain name. */
export function asciiDomain(domain: string): string | undefined {
  const host = DOMAIN_CHARACTERS.test(domain) ? parseUrl(`http://${domain}`)?.hostname : undefined;
  if (!host) return undefined;
  const labels = host.split(".");
  const isDomainName = labels.length > 1 && labels.every((label) => LABEL.test(label)) && !/\.\d+$/.test(host);
  return isDomainName ? host : undefined;
}

function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}
