import { setTimeout as sleep } from "node:timers/promises";
import { median, quantile, type Speed } from "./report.ts";

const CONNECTIONS = 8;
/** An object leaves memory after 10. */
const IDLE_SECONDS = 16;

/** One request, whose reply it checks. */
export type Work = () => Promise<unknown>;

export interface Plan {
  rounds: number;
  seconds: number;
  /** Rounds of a race after pauses. */
  pauses: number;
}

interface Round {
  rate: number;
  latencies: number[];
}

/** Work that goes through `people` in turn. */
export function inTurn<Person>(people: Person[], work: (person: Person) => Promise<unknown>): Work {
  let turn = 0;
  return () => work(people[turn++ % people.length] as Person);
}

/** Keeps every connection busy while `goesOn` holds. Gives the rate, and each request's milliseconds. */
export async function press(work: Work, goesOn: () => boolean): Promise<Round> {
  const [start, latencies] = [performance.now(), [] as number[]];
  async function connection(): Promise<void> {
    while (goesOn()) {
      const sent = performance.now();
      await work();
      latencies.push(performance.now() - sent);
    }
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
  return { rate: (latencies.length * 1000) / (performance.now() - start), latencies };
}

export function forSeconds(seconds: number): () => boolean {
  const end = performance.now() + seconds * 1000;
  return () => performance.now() < end;
}

function forCount(count: number): () => boolean {
  let left = count;
  return () => left-- > 0;
}

export async function makeMany<Made>(count: number, make: (index: number) => Promise<Made>): Promise<Made[]> {
  const made: Made[] = [];
  let index = 0;
  await press(async () => made.push(await make(index++)), forCount(count));
  return made;
}

export function race<Name extends string>(works: Record<Name, Work>, plan: Plan): Promise<Record<Name, Speed>> {
  return inRounds(works, plan.rounds, 0, async (work) => {
    // An object leaves memory after 10 idle seconds, which the others' turns add up to.
    await press(work, forSeconds(0.5));
    return press(work, forSeconds(plan.seconds));
  });
}

/** After each pause, every contestant makes `count` requests: one for each of its people. */
export function raceAfterPauses<Name extends string>(
  works: Record<Name, Work>,
  count: number,
  plan: Plan,
): Promise<Record<Name, Speed>> {
  return inRounds(works, plan.pauses, IDLE_SECONDS, (work) => press(work, forCount(count)));
}

/** Each contestant runs once in each round, so a slow spell of the machine hits all. A first round only warms up. */
async function inRounds<Name extends string>(
  works: Record<Name, Work>,
  count: number,
  pauseSeconds: number,
  run: (work: Work) => Promise<Round>,
): Promise<Record<Name, Speed>> {
  const entries = Object.entries<Work>(works).map(([name, work]) => ({ name, work, rounds: [] as Round[] }));
  console.error("Warming up…");
  for (const { work } of entries) await run(work);
  for (let round = 1; round <= count; round++) {
    console.error(`Round ${round} of ${count}…`);
    await sleep(pauseSeconds * 1000);
    for (const { work, rounds } of entries) rounds.push(await run(work));
  }
  const speeds = entries.map(({ name, rounds }): [string, Speed] => {
    const latencies = rounds.flatMap((round) => round.latencies);
    return [name, { rates: rounds.map(({ rate }) => rate), p50: median(latencies), p99: quantile(latencies, 0.99) }];
  });
  return Object.fromEntries(speeds) as Record<Name, Speed>;
}
