import type { Stats } from "../../../protocol/admin-shapes.ts";
import { reasonText } from "../../pages/account/labels.ts";
import { Section } from "../../pages/account/parts.tsx";
import { query } from "../../pages/shell/navigate.ts";
import { Heading } from "../../pages/shell/screen.tsx";
import { locale } from "../../pages/shell/texts.ts";
import { DayChart, ShareBar } from "../parts/charts.tsx";
import { UserSearch } from "../parts/search.tsx";
import { admin } from "../shell/admin.ts";
import { Link, viewUrl } from "../shell/route.tsx";
import { defineView } from "../shell/view.tsx";
import { formatCount, formatDay, w } from "../shell/wording.ts";

const PERIODS = [7, 30, 90, 365];
const SERIES = ["signups", "logins", "failures"] as const;

export const overview = defineView(
  () => admin.stats({ days: PERIODS.find((days) => `${days}` === query("days")) }),
  ({ users, days, methods }) => (
    <>
      <div class="top">
        <div>
          <Heading title={w.tabs.overview} />
          <p class="muted">{w.overview.users(users, formatCount(users))}</p>
        </div>
        <nav class="periods" aria-label={w.overview.period}>
          {PERIODS.map((period) => (
            <Link to={viewUrl("overview", { days: `${period}` })} current={period === days.length}>
              {w.overview.days(period)}
            </Link>
          ))}
        </nav>
      </div>
      <UserSearch />
      <div class="charts">
        {SERIES.map((series) => (
          <DayChart
            title={w.overview[series]}
            series={series}
            days={days.map((each) => ({ day: each.day, count: each[series] }))}
          />
        ))}
      </div>
      <div class="card">
        <Methods methods={methods} />
      </div>
      <DayTable days={days} />
    </>
  ),
);

function Methods({ methods }: Pick<Stats, "methods">) {
  const whole = methods.reduce((sum, { logins }) => sum + logins, 0);
  return (
    <Section title={w.overview.methods} intro={whole === 0 ? w.overview.noLogins : undefined}>
      {whole > 0 && (
        <ul class="shares">
          {methods.map(({ method, logins }) => (
            <li>
              <span>{reasonText(method)}</span>
              <ShareBar part={logins} whole={whole} />
              <span class="number">{formatCount(logins)}</span>
              <span class="number muted">{(logins / whole).toLocaleString(locale, { style: "percent" })}</span>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}

function DayTable({ days }: Pick<Stats, "days">) {
  return (
    <details>
      <summary>{w.overview.asTable}</summary>
      <table>
        <thead>
          <tr>
            <th scope="col">{w.overview.day}</th>
            {SERIES.map((series) => (
              <th scope="col">{w.overview[series]}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {[...days].reverse().map((each) => (
            <tr>
              <th scope="row">{formatDay(each.day)}</th>
              {SERIES.map((series) => (
                <td>{formatCount(each[series])}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}
