import { meetsRole } from "../../../protocol/roles.ts";
import { hasCode } from "../../client/error.ts";
import type { Member, OrgInvitation, OwnOrg, User } from "../../client/index.ts";
import type { Values } from "../form/form.tsx";
import { FormError } from "../shell/errors.ts";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import { type orgTexts, t } from "../shell/texts.ts";

const PAGE_SIZE = 20;

/** The entries of a paginated list that have been loaded so far. */
export interface Listing<Entry> {
  entries: Entry[];
  cursor: string | null;
}

/** All the data that one organisation's page shows. */
export interface View {
  org: OwnOrg;
  members: Listing<Member>;
  invitations: Listing<OrgInvitation>;
}

export interface ViewProps extends View {
  user: User;
  /** Fetches the view again, after a change. */
  reload(): Promise<void>;
  extend(longer: Partial<View>): void;
}

export async function loadMoreMembers(org: string, before?: Listing<Member>): Promise<Listing<Member>> {
  const { members, cursor } = await client.members({ org, cursor: before?.cursor, limit: PAGE_SIZE });
  return { entries: [...(before?.entries ?? []), ...members], cursor };
}

export async function loadMoreInvitations(
  org: string,
  before?: Listing<OrgInvitation>,
): Promise<Listing<OrgInvitation>> {
  const { invitations, cursor } = await client.invitations({ org, cursor: before?.cursor, limit: PAGE_SIZE });
  return { entries: [...(before?.entries ?? []), ...invitations], cursor };
}

/** Loads as many entries of each list as `shown` has, so that the user keeps their place after a change. */
export async function loadView(org: OwnOrg, shown?: View): Promise<View> {
  async function loadAsManyAs<Entry>(
    more: (org: string, before?: Listing<Entry>) => Promise<Listing<Entry>>,
    previous?: Listing<Entry>,
  ) {
    let listing = await more(org.id);
    while (listing.cursor && listing.entries.length < (previous?.entries.length ?? 0))
      listing = await more(org.id, listing);
    return listing;
  }
  const [members, invitations] = await Promise.all([
    loadAsManyAs(loadMoreMembers, shown?.members),
    meetsRole(org.role, "admin")
      ? loadAsManyAs(loadMoreInvitations, shown?.invitations)
      : { entries: [], cursor: null },
  ]);
  return { org, members, invitations };
}

export function isOnlyOwner({ org }: View): boolean {
  return org.needsSuccessor || !org.hasOthers;
}

export function redirectToList(notice: keyof typeof orgTexts.notices): Promise<never> {
  return navigate(pageUrl("orgs", { notice }));
}

/**
 * Returns whether a change has already reached every member. The reason `goesOn` is not a failure: the change is
 * stored, and a background job applies it to the remaining members.
 */
export async function isFullyApplied(change: Promise<unknown>): Promise<boolean> {
  try {
    await change;
    return true;
  } catch (error) {
    if (hasCode(error, "unavailable") && error.reason === "goesOn") return false;
    throw error;
  }
}

/** Reads the name field. The form's own `required` check accepts a value that is only spaces. */
export function readName(value: Values): string {
  const name = value("name").trim();
  if (!name) throw new FormError(t.pages.required, "name");
  return name;
}
