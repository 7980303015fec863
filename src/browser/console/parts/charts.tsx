/** The drawings are hidden from screen readers, which get the same figures as text. */
import { formatCount, formatDay } from "../shell/wording.ts";

interface DayChartProps {
  title: string;
  /** Names its colour. */
  series: string;
  days: { day: string; count: number }[];
}

export function DayChart({ title, series, days }: DayChartProps) {
  const counts = days.map(({ count }) => count);
  const most = Math.max(...counts, 1);
  const ends = [days[0], days.at(-1)].map((end) => end && formatDay(end.day));
  return (
    <section class={`card chart ${series}`} aria-label={title}>
      <h2>{title}</h2>
      <p class="figure">{formatCount(counts.reduce((sum, count) => sum + count, 0))}</p>
      <div aria-hidden="true">
        <p class="axis">{formatCount(most)}</p>
        <svg viewBox={`0 0 ${days.length} ${most}`} preserveAspectRatio="none" aria-hidden="true">
          {days.map(({ day, count }, index) => (
            <rect x={index + 0.1} y={most - count} width={0.8} height={count}>
              <title>{`${formatDay(day)}: ${formatCount(count)}`}</title>
            </rect>
          ))}
        </svg>
        <p class="axis">
          <span>{ends[0]}</span>
          <span>{ends[1]}</span>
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
