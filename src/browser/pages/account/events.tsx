import { useState } from "hono/jsx/dom";
import type { AccountEvent, EventPage } from "../../client/index.ts";
import { GivenName } from "../consent/given-name.tsx";
import { ActionButton } from "../form/button.tsx";
import { roleName } from "../orgs/roles.tsx";
import { client } from "../shell/site.ts";
import { lookUp, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import type { SectionProps } from "./overview.ts";
import { Row, Section } from "./parts.tsx";
import { NAMING, reasonText } from "./wording.ts";

const AT_FIRST = 5;
const AT_EACH_CLICK = 20;

export function Events({ account, activity }: SectionProps) {
  const [limit, setLimit] = useState(AT_FIRST);
  // Further pages follow on from one first page, and a reload brings another.
  const [longer, setLonger] = useState({ after: activity, all: activity });
  const { events, cursor }: EventPage = longer.after === activity ? longer.all : activity;

  async function showMore(): Promise<void> {
    if (cursor && events.length < limit + AT_EACH_CLICK) {
      const page = await client.events({ cursor });
      setLonger({ after: activity, all: { events: [...events, ...page.events], cursor: page.cursor } });
    }
    setLimit(limit + AT_EACH_CLICK);
  }

  return (
    <Section title={t.account.events}>
      <ul class="rows">
        {events.slice(0, limit).map((event) => (
          <EventRow event={event} timezone={account.user.timezone} />
        ))}
      </ul>
      {(cursor || events.length > limit) && <ActionButton action={showMore}>{t.account.showMore}</ActionButton>}
    </Section>
  );
}

function EventRow({ event, timezone }: { event: AccountEvent; timezone: string | null }) {
  const { type, reason, org, detail, at, ip, count } = event;
  const name = org || NAMING.includes(type) ? reason : undefined;
  const roles = type === "roles_changed" ? detail?.replaceAll(" ", ", ") : org && detail && roleName(detail);
  const title = (
    <>
      {`${lookUp(t.events, type) ?? type}${count > 1 ? ` (${count}×)` : ""}${name ? ": " : ""}`}
      {name && <GivenName name={name} />}
    </>
  );
  return <Row title={title} facts={[formatTime(at, timezone), roles, name ? undefined : reasonText(reason), ip]} />;
}
