/** Links to users and organisations, and a user's status badges. */

import { displayEmail } from "../../../protocol/display-email.ts";
import type { AdminUser } from "../../../protocol/shapes.ts";
import { config } from "../../pages/shell/site.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { Link, viewUrl } from "../shell/route.tsx";
import { w } from "../shell/wording.ts";

/** A deleted user has no email address and no page, so only the uid is shown. */
export function UserLink({ uid, email }: { uid: string; email: string | undefined }) {
  if (!email) return <code>{uid}</code>;
  return (
    <Link to={viewUrl("user", { uid })}>
      <bdi>{displayEmail(email)}</bdi>
    </Link>
  );
}

export function OrgLink({ id, name }: { id: string; name: string }) {
  if (!config.features.orgs) return <UntrustedName name={name} />;
  return (
    <Link to={viewUrl("org", { org: id })}>
      <bdi>{name}</bdi>
    </Link>
  );
}

export function Badges({ user }: { user: AdminUser }) {
  return (
    <span class="badges">
      {user.suspended && <span class="badge bad">{w.users.suspended}</span>}
      {!user.emailVerified && <span class="badge caution">{w.users.unverified}</span>}
      {user.roles.map((role) => (
        <span class="badge quiet">{role}</span>
      ))}
    </span>
  );
}
