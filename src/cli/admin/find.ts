/** Finds the user or organisation that a command-line argument names. */
import type { AdminDetail } from "../../protocol/admin-shapes.ts";
import { canonicalEmail } from "../../protocol/email.ts";
import type { AdminOrg } from "../../protocol/org-shapes.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { printable } from "../shared/print.ts";
import type { AdminApi } from "./api.ts";

export const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** The API's search matches the start of an email address, so this looks through the results for an exact match. */
export async function findUid(api: AdminApi, emailOrUid: string): Promise<string> {
  const uid = emailOrUid.trim().toLowerCase();
  if (UUID.test(uid)) return uid;
  const email = canonicalEmail(emailOrUid);
  if (!email) throw new UsageError(`"${printable(emailOrUid)}" is neither an email address nor a uid.`);
  let cursor: string | undefined;
  do {
    const page = await api.users({ q: email, cursor });
    const user = page.users.find((each) => each.email === email);
    if (user) return user.uid;
    cursor = page.cursor ?? undefined;
  } while (cursor);
  throw new CliError(`There is no user with the email address ${email}.`);
}

export async function findAccount(api: AdminApi, emailOrUid: string): Promise<AdminDetail> {
  return api.user(await findUid(api, emailOrUid));
}

/**
 * Accepts only an exact slug or id, because names are not unique. One page is enough: an exact slug sorts before all
 * the slugs that start with it.
 */
export async function findOrg(api: AdminApi, slugOrId: string): Promise<AdminOrg> {
  const q = slugOrId.trim().toLowerCase();
  if (!q) throw new UsageError("Give the organisation's slug or id.");
  const { orgs } = await api.orgs({ q, limit: 5 });
  const org = orgs.find(({ id, slug }) => id === q || slug === q);
  if (org) return org;
  const hint = orgs.length > 0 ? ` Did you mean ${orgs.map(({ slug }) => slug).join(" or ")}?` : "";
  throw new CliError(printable(`No organisation has the slug or id "${slugOrId.trim()}".${hint}`));
}
