import { meetsRole } from "../../../protocol/roles.ts";
import type { Member, OrgInvitation, OwnOrg, User } from "../../client/index.ts";
import { navigate, pageUrl } from "../shell/navigate.ts";
import { client } from "../shell/site.ts";
import type { orgTexts } from "../shell/texts.ts";

const PAGE_SIZE = 20;

/** The start of a list. */
export interface Listing<Entry> {
  entries: Entry[];
  cursor: string | null;
}

/** All that the page of one organisation shows. */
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

/** Each list is as long as in `shown`, so that a change does not lose the person's place. */
export async function loadView(org: OwnOrg, shown?: View): Promise<View> {
  async function loadAsManyAs<Entry>(
    more: (org: string, before?: Listing<Entry>) => Promise<Listing<Entry>>,
    as?: Listing<Entry>,
  ) {
    let listing = await more(org.id);
    while (listing.cursor && listing.entries.length < (as?.entries.length ?? 0)) listing = await more(org.id, listing);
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
