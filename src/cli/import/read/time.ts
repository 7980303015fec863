/** ISO 8601, and the variants of PostgreSQL, MySQL and Rails. `01/02/2024` is rejected as ambiguous. */
const WRITTEN =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T\s]+(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?\s?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;

/** The last time that a `Date` can hold. */
const FOREVER = 8.64e15;

/** Milliseconds since 1970. A time without a zone is in UTC. */
export function parseTime(text: string): number | undefined {
  if (text === "infinity") return FOREVER;
  if (/^\d{9,16}(?:\.\d+)?$/.test(text)) return fromCount(Number(text));
  const match = WRITTEN.exec(text);
  if (!match) return undefined;
  const [, year, month = "", day = "", hour = "", minute = "00", second = "00", fraction = "", sign, hours, minutes] =
    match;
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const clock = `${hour.padStart(2, "0")}:${minute}:${second}.${fraction.padEnd(3, "0").slice(0, 3)}`;
  const time = Date.parse(`${date}T${clock}${sign ? `${sign}${hours}:${minutes ?? "00"}` : "Z"}`);
  // `Date` would read 30 February as a day in March.
  return Number.isNaN(time) || new Date(date).getUTCDate() !== Number(day) ? undefined : time;
}

/** Seconds, milliseconds or microseconds: from 1973 to the year 5000, their ranges do not overlap. */
function fromCount(count: number): number {
  if (count < 1e11) return Math.round(count * 1000);
  return Math.floor(count < 1e14 ? count : count / 1000);
}
