import type { Child } from "hono/jsx/dom";
import type { AdminEvent } from "../../../protocol/admin-shapes.ts";
import { EVENTS_WITH_NAME, reasonText } from "../../pages/account/labels.ts";
import { lookUp, t } from "../../pages/shell/texts.ts";
import { formatTime } from "../../pages/shell/time.ts";
import { UntrustedName } from "../../pages/shell/untrusted-name.tsx";
import { formatCount, w } from "../shell/wording.ts";
import { OrgLink, UserLink } from "./names.tsx";

export function eventRow(event: AdminEvent): Child {
  const { type, reason, detail, count, at, ip, uid, email, by, byEmail } = event;
  const advice = type === "mail_failed" ? lookUp(w.mailAdvice, reason) : undefined;
  const facts = [describeReason(event), detail, ip].filter(Boolean);
  return (
    <li class="event">
      <time class="muted small" datetime={at}>
        {formatTime(at)}
      </time>
      <div>
        <p>{`${lookUp(t.events, type) ?? type}${count > 1 ? ` (${formatCount(count)}×)` : ""}`}</p>
        <p class="muted small">
          {facts.map((fact, index) => (
            <span>
              {index > 0 && " · "}
              {fact}
            </span>
          ))}
        </p>
        {advice && <p class="small">{advice}</p>}
      </div>
      <div class="people small">
        {uid && (
          <p>
            <UserLink uid={uid} email={email} />
          </p>
        )}
        {by && (
          <p class="muted">
            {w.events.by} <UserLink uid={by} email={byEmail} />
          </p>
        )}
      </div>
    </li>
  );
}

function describeReason({ type, reason, org, by }: AdminEvent): Child {
  if (!reason) return undefined;
  if (org && type !== "org_deleted" && !EVENTS_WITH_NAME.includes(type)) return <OrgLink id={org} name={reason} />;
  if (org || EVENTS_WITH_NAME.includes(type)) return <UntrustedName name={reason} />;
  // The row already shows which operator did it, so "admin" adds nothing.
  if (reason === "admin" && by) return undefined;
  return lookUp(w.eventReasons, reason) ?? reasonText(reason);
}
