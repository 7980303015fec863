import { canonicalEmail, normalizesToOtherMailbox } from "../../protocol/email.ts";
import { recoverLink } from "../../protocol/link.ts";
import { errors, reasons } from "../../protocol/texts/en/errors.ts";
import { canonicalUsername } from "../../protocol/username.ts";
import { SplitkeyError } from "./error.ts";

/** An emailed link: its URL, just its fragment, or the two values in that. */
export type Link = string | URL | { id: string; key: string };

export function readLink(link: Link): { id: string; key: string } {
  if (typeof link === "object" && "id" in link) return { id: link.id, key: link.key };
  const salvaged = recoverLink(String(link));
  if (salvaged) return salvaged;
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

/** An address that an account is to get. Only here is it still known as it was typed. */
export function readNewEmail(typed: string): string {
  const address = readEmail(typed);
  if (!normalizesToOtherMailbox(typed)) return address;
  throw new SplitkeyError("invalid_email", reasons.otherMailbox, { field: "email", reason: "otherMailbox" });
}
