import { Section } from "../../pages/account/parts.tsx";
import { Heading } from "../../pages/shell/screen.tsx";
import { InvitationForm, InvitationRow } from "../parts/invitation.tsx";
import { List, loadListing } from "../parts/list.tsx";
import { admin } from "../shell/admin.ts";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";

export const invitations = defineView(
  () => loadListing("invitations", (cursor) => admin.invitations({ cursor })),
  (listing) => (
    <>
      <Heading title={w.tabs.invitations} />
      <div class="card parts">
        <Section title={w.invitations.invite} intro={w.invitations.intro}>
          <InvitationForm invite={(value) => admin.invite({ email: value("email"), locale: value("locale") })} />
        </Section>
        <Section title={w.invitations.open}>
          <List
            listing={listing}
            empty={w.none}
            row={(each) => (
              <InvitationRow key={each.email} invitation={each} withdraw={() => admin.withdrawInvitation(each.email)} />
            )}
          />
        </Section>
      </div>
    </>
  ),
);
