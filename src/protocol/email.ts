import { parseUrl } from "./url.ts";

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
/** RFC 5322's dot-atom, with the letters and digits of other scripts that RFC 6531 adds. */
const ATOM = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+$/u;
const LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/;
/** The URL parser would act on other ASCII (`%41`, `:80`, `/x`) where a mail server would not. */
const DOMAIN_CHARACTERS = /^[a-z0-9.\-\u{80}-\u{10ffff}]+$/u;

/**
 * The one form of an address, or `undefined` if the text is not one plain mailbox.
 * It salts the password hash: a change to what this returns locks people out.
 *
 * @example canonicalAddress(" Ann@Bücher.example ") // "ann@xn--bcher-kva.example"
 */
export function canonicalEmail(typed: string): string | undefined {
  if (typed.length > 1024) return undefined;
  const [local, domain, ...rest] = normalizeText(typed).split("@");
  if (!local || !domain || rest.length > 0) return undefined;
  if (!local.split(".").every((atom) => ATOM.test(atom)) || byteLength(local) > 64) return undefined;
  // A mail system that decodes an encoded word (RFC 2047) would deliver to another mailbox than the one we verify.
  if (local.includes("=?")) return undefined;
  const host = asciiDomain(domain);
  if (!host) return undefined;
  const address = `${local}@${host}`;
  return byteLength(address) <= 254 ? address : undefined;
}

/** Evens out case, width and invisible characters, in a whole address or the start of one. */
export function normalizeText(typed: string): string {
  // Lower-casing can leave a letter and a mark that compose, so the text is normalised once more.
  return typed.replace(INVISIBLE, "").normalize("NFKC").trim().toLowerCase().normalize("NFKC");
}

/**
 * Whether the one form of this address names another mailbox than the one that was typed. Such an address still
 * signs in, but no new one is taken: its mail would go to a stranger, or to nobody.
 */
export function normalizesToOtherMailbox(typed: string): boolean {
  const [local = ""] = typed.split(/[@＠]/);
  // Between letters of some scripts, a joiner is part of the spelling.
  if (/[^\0-~][\u200c\u200d]\p{L}/u.test(local)) return true;
  // `İ` has no small letter of its own, and becomes `i` with a second dot.
  if (normalizeText(local).includes("i\u0307")) return true;
  // Width is a matter of typing, and so is what stands for ASCII, such as the `ﬁ` in text from a PDF.
  const letters = [...local.normalize("NFC").replace(/[\uff00-\uffef]/g, "")];
  return letters.some((letter) => letter.normalize("NFKC") !== letter && /[^ -~]/.test(letter.normalize("NFKC")));
}

/** A domain as a canonical address has it. */
export function asciiDomain(domain: string): string | undefined {
  const host = DOMAIN_CHARACTERS.test(domain) ? parseUrl(`http://${domain}`)?.hostname : undefined;
  if (!host) return undefined;
  const labels = host.split(".");
  const isName = labels.length > 1 && labels.every((label) => LABEL.test(label)) && !/\.\d+$/.test(host);
  return isName ? host : undefined;
}

function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}
