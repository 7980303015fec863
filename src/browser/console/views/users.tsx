import { canonicalRole } from "../../../protocol/roles.ts";
import type { AdminUser } from "../../../protocol/shapes.ts";
import { query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { formatTime } from "../../pages/shell/time.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { List, type Listing, loadListing } from "../parts/list.tsx";
import { Badges, UserLink } from "../parts/names.tsx";
import { UserSearch } from "../parts/search.tsx";
import { admin } from "../shell/admin.ts";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

async function load(): Promise<Listing<AdminUser>> {
  const [search, role] = [query("search"), query("role")];
  // No user can have an invalid role, and the API would reject the query.
  if (role && !canonicalRole(role)) return { items: [] };
  return loadListing("users", (cursor) => admin.users({ search, role, cursor }));
}

export const users = defineView(load, (listing) => (
  <>
    <Heading title={w.tabs.users} />
    <UserSearch withRole />
    <div class="card flush">
      <List listing={listing} empty={w.users.none} row={(user) => <UserRow key={user.uid} user={user} />} />
    </div>
  </>
));

function UserRow({ user }: { user: AdminUser }) {
  const { name, username, lastLoginAt } = user;
  return (
    <li>
      <div class="what">
        <p>
          <UserLink {...user} /> <Badges user={user} />
        </p>
        <p class="muted small">
          {name && <UntrustedName name={name} />}
          {name && username && " · "}
          {username}
        </p>
      </div>
      <p class="muted small">{lastLoginAt ? w.users.lastLogin(formatTime(lastLoginAt)) : w.users.neverSignedIn}</p>
    </li>
  );
}
