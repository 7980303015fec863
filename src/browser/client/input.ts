import { canonicalEmail, normalizesToOtherMailbox } from "../../protocol/email.ts";
import { recoverLink } from "../../protocol/link.ts";
import { errors, reasons } from "../../protocol/texts/en/errors.ts";
import { canonicalUsername } from "../../protocol/username.ts";
import { SplitkeyError } from "./error.ts";

/** An emailed link, given as its URL, as its fragment alone, or as the `id` and `key` from that fragment. */
export type Link = string | URL | { id: string; key: string };

export function readLink(link: Link): { id: string; key: string } {
  if (typeof link === "object" && "id" in link) return { id: link.id, key: link.key };
  const recovered = recoverLink(String(link));
  if (recovered) return recovered;
  const fragment = new URLSearchParams(String(link).trim().split("#").pop());
  const [id, key] = [fragment.get("id"), fragment.get("key")];
  if (!id || !key) throw new SplitkeyError("invalid_link", errors.invalid_link);
  return { id, key };
}

export function readEmail(typed: string): string {
  const address = canonicalEmail(typed);
  if (!address) throw new SplitkeyError("invalid_email", errors.invalid_email, { field: "email" });
  return address;
}

export function readUsername(typed: string): string {
  const username = canonicalUsername(typed);
  if (!username) throw new SplitkeyError("invalid_username", errors.invalid_username, { field: "username" });
  return username;
}

/** Validates a new email address for an account. The check needs the address as typed, which only the client sees. */
export function readNewEmail(typed: string): string {
  const address = readEmail(typed);
  if (!normalizesToOtherMailbox(typed)) return address;
  throw new SplitkeyError("invalid_email", reasons.otherMailbox, { field: "email", reason: "otherMailbox" });
}
