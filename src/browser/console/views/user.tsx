import { displayEmail } from "../../../protocol/display-email.ts";
import { initials } from "../../client/initials.ts";
import { Section } from "../../pages/account/parts.tsx";
import { FormError } from "../../pages/shell/errors.ts";
import { query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { config } from "../../pages/shell/site.ts";
import { t } from "../../pages/shell/texts.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { eventRow } from "../parts/event.tsx";
import { List } from "../parts/list.tsx";
import { Badges } from "../parts/names.tsx";
import { admin } from "../shell/admin.ts";
import { Link, viewUrl } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { w } from "../shell/wording.ts";
import { Factors, Sessions, SignInMethods } from "../user/credentials.tsx";
import { Details, Memberships, Roles } from "../user/details.tsx";
import { Obstacles } from "../user/obstacles.tsx";
import { Deletion, Suspension } from "../user/removal.tsx";

async function load() {
  const uid = query("uid");
  if (!uid) throw new FormError(w.errors.not_found);
  const [account, { events }] = await Promise.all([admin.user(uid), admin.events({ uid, limit: 8 })]);
  return { account, events };
}

export const user = defineView(load, ({ account, events }) => (
  <>
    <div class="who">
      <span class="avatar" aria-hidden="true">
        {initials(account.user)}
      </span>
      <div>
        <Heading title={displayEmail(account.user.email)} />
        <p class="muted">
          {account.user.name && <UntrustedName name={account.user.name} />} <Badges user={account.user} />
        </p>
      </div>
    </div>
    <div class="card">
      <Obstacles account={account} events={events} />
    </div>
    <div class="columns">
      <div class="card parts">
        <SignInMethods {...account} />
        <Factors {...account} />
        <Sessions {...account} />
      </div>
      <div class="card parts">
        <Details {...account} />
        <Roles {...account} />
        {config.features.orgs && <Memberships {...account} />}
      </div>
    </div>
    <div class="card">
      <Section title={t.account.events}>
        <List listing={{ items: events }} empty={w.events.none} row={(event) => eventRow({ ...event, uid: null })} />
        <p>
          <Link to={viewUrl("events", { uid: account.user.uid })}>{w.events.all}</Link>
        </p>
      </Section>
    </div>
    <div class="card parts">
      {!account.user.suspended && <Suspension key="suspension" {...account} />}
      <Deletion key="deletion" {...account} />
    </div>
  </>
));
