import { displayEmail } from "../../../protocol/display-email.ts";
import type { InvitationInfo } from "../../client/index.ts";
import { roleName } from "../orgs/roles.tsx";
import { orgTexts } from "../shell/texts.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";

/** Summarises an invitation. Anyone can give an organisation any name, so the inviter's email address is shown too. */
export function InvitationSummary({ org, role, invitedBy, email }: Partial<InvitationInfo>) {
  const facts = [
    [orgTexts.role, role && roleName(role)],
    [orgTexts.invitedBy, invitedBy && displayEmail(invitedBy)],
    [orgTexts.invitedAddress, email && displayEmail(email)],
  ];
  return (
    <div class="asker">
      <p class="app-name">
        <UntrustedName name={org?.name ?? ""} />
      </p>
      <dl class="offer small">
        {facts
          .filter(([, value]) => value)
          .map(([term, value]) => (
            <div>
              <dt class="muted">{term}</dt> <dd>{value}</dd>
            </div>
          ))}
      </dl>
    </div>
  );
}
