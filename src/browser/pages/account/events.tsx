import { useState } from "hono/jsx/dom";
import type { AccountEvent, EventPage } from "../../client/index.ts";
import { ActionButton } from "../form/button.tsx";
import { roleName } from "../orgs/roles.tsx";
import { client } from "../shell/site.ts";
import { lookUp, t } from "../shell/texts.ts";
import { formatTime } from "../shell/time.ts";
import { UntrustedName } from "../shell/untrusted-name.tsx";
import { EVENTS_WITH_NAME, reasonText } from "./labels.ts";
import type { SectionProps } from "./overview.ts";
import { Row, Section } from "./parts.tsx";

const INITIAL_COUNT = 5;
const COUNT_PER_CLICK = 20;

export function Events({ account, activity }: SectionProps) {
  const [limit, setLimit] = useState(INITIAL_COUNT);
  // Extra pages belong to the first page they followed. A reload fetches a new first page and so discards them.
  const [extended, setExtended] = useState({ after: activity, all: activity });
  const { events, cursor }: EventPage = extended.after === activity ? extended.all : activity;

  async function showMore(): Promise<void> {
    if (cursor && events.length < limit + COUNT_PER_CLICK) {
      const page = await client.events({ cursor });
      setExtended({ after: activity, all: { events: [...events, ...page.events], cursor: page.cursor } });
    }
    setLimit(limit + COUNT_PER_CLICK);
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
  const name = org || EVENTS_WITH_NAME.includes(type) ? reason : undefined;
  const roles = type === "roles_changed" ? detail?.replaceAll(" ", ", ") : org && detail && roleName(detail);
  const title = (
    <>
      {`${lookUp(t.events, type) ?? type}${count > 1 ? ` (${count}×)` : ""}${name ? ": " : ""}`}
      {name && <UntrustedName name={name} />}
    </>
  );
  return <Row title={title} facts={[formatTime(at, timezone), roles, name ? undefined : reasonText(reason), ip]} />;
}
