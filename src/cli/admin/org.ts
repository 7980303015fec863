/** Finding an organisation and deleting one, which several commands do. */
import { type AdminOrg, AdminOrgPage } from "../../protocol/org-shapes.ts";
import { type Org, Success } from "../../protocol/shapes.ts";
import { Failure, Misuse } from "../shared/failure.ts";
import { printable } from "../shared/print.ts";
import { type AdminApi, isRefused, untilFinished } from "./api.ts";

export const STILL_TELLING = "The change is stored, and has more members to reach.";

/** Only a whole slug or an id counts: names are not unique. A whole slug sorts before all that start with it. */
export async function findOrg(api: AdminApi, typed: string): Promise<AdminOrg> {
  const named = typed.trim().toLowerCase();
  if (!named) throw new Misuse("Name the organisation by its slug or its id.");
  const { orgs } = await api("GET", "/orgs", AdminOrgPage, { q: named, limit: "5" });
  const found = orgs.find(({ id, slug }) => id === named || slug === named);
  if (found) return found;
  const hint = orgs.length > 0 ? ` Did you mean ${orgs.map(({ slug }) => slug).join(" or ")}?` : "";
  throw new Failure(printable(`No organisation has the slug or id "${typed.trim()}".${hint}`));
}

export async function deleteOrg(api: AdminApi, { id }: Org): Promise<void> {
  await untilFinished(() => api("DELETE", `/orgs/${id}`, Success), STILL_TELLING).catch((error: unknown) => {
    // The Worker's own job has finished first.
    if (!isRefused(error, "not_found")) throw error;
  });
}
