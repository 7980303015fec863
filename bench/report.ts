export function quantile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * values.length)] ?? Number.NaN;
}

export function median(values: number[]): number {
  return quantile(values, 0.5);
}

export function round(value: number, digits = 1): number {
  return Number(value.toFixed(digits));
}

/** Divides the rates round by round, because the machine's speed varies less within a round than over a whole run. */
export function medianRatio(numerator: Speed, denominator: Speed): number {
  return round(median(numerator.rates.map((rate, index) => rate / (denominator.rates[index] ?? Number.NaN))), 2);
}

export function printSpeeds(speeds: Record<string, Speed>): void {
  const rows = Object.entries(speeds).map(([name, { rates, p50, p99 }]) => [
    name,
    {
      "per second": round(median(rates), 0),
      rounds: [Math.min(...rates), Math.max(...rates)].map(Math.round).join("–"),
      "p50 ms": round(p50),
      "p99 ms": round(p99),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

export interface Speed {
  /** Requests per second, for each round. */
  rates: number[];
  p50: number;
  p99: number;
}
