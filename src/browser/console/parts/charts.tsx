/** The charts are hidden from screen readers, because the same figures are available as text. */
import { formatCount, formatDay } from "../shell/wording.ts";

interface DayChartProps {
  title: string;
  /** The CSS class that sets the chart's colour. */
  series: string;
  days: { day: string; count: number }[];
}

export function DayChart({ title, series, days }: DayChartProps) {
  const counts = days.map(({ count }) => count);
  const max = Math.max(...counts, 1);
  const axisLabels = [days[0], days.at(-1)].map((end) => end && formatDay(end.day));
  return (
    <section class={`card chart ${series}`} aria-label={title}>
      <h2>{title}</h2>
      <p class="figure">{formatCount(counts.reduce((sum, count) => sum + count, 0))}</p>
      <div aria-hidden="true">
        <p class="axis">{formatCount(max)}</p>
        <svg viewBox={`0 0 ${days.length} ${max}`} preserveAspectRatio="none" aria-hidden="true">
          {days.map(({ day, count }, index) => (
            <rect x={index + 0.1} y={max - count} width={0.8} height={count}>
              <title>{`${formatDay(day)}: ${formatCount(count)}`}</title>
            </rect>
          ))}
        </svg>
        <p class="axis">
          <span>{axisLabels[0]}</span>
          <span>{axisLabels[1]}</span>
        </p>
      </div>
    </section>
  );
}

export function ShareBar({ part, whole }: { part: number; whole: number }) {
  return (
    <svg class="share" viewBox={`0 0 ${whole} 1`} preserveAspectRatio="none" aria-hidden="true">
      <rect width={part} height={1} />
    </svg>
  );
}
