/** Generates load, and measures rates and latencies. */
import { setTimeout as sleep } from "node:timers/promises";
import { median, quantile, type Speed } from "./report.ts";

const CONNECTIONS = 8;
/** A Durable Object leaves memory after 10 idle seconds. */
const IDLE_SECONDS = 16;

/** Sends one request and checks its response. */
export type Task = () => Promise<unknown>;

export interface Plan {
  rounds: number;
  seconds: number;
  /** The number of rounds for `measureSpeedsAfterPauses`. */
  pauses: number;
}

interface Round {
  rate: number;
  latencies: number[];
}

/** Returns a task that uses the next of `people` each time it runs. */
export function roundRobin<Person>(people: Person[], task: (person: Person) => Promise<unknown>): Task {
  let turn = 0;
  return () => task(people[turn++ % people.length] as Person);
}

/** Keeps every connection busy while `shouldContinue` is true. Returns the rate, and each request's latency in ms. */
export async function runLoad(task: Task, shouldContinue: () => boolean): Promise<Round> {
  const start = performance.now();
  const latencies: number[] = [];
  async function connection(): Promise<void> {
    while (shouldContinue()) {
      const sent = performance.now();
      await task();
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

export async function makeMany<Item>(count: number, make: (index: number) => Promise<Item>): Promise<Item[]> {
  const items: Item[] = [];
  let index = 0;
  await runLoad(async () => items.push(await make(index++)), forCount(count));
  return items;
}

export function measureSpeeds<Name extends string>(
  tasks: Record<Name, Task>,
  plan: Plan,
): Promise<Record<Name, Speed>> {
  return runRounds(tasks, plan.rounds, 0, async (task) => {
    // Wake the Durable Objects first. They leave memory after 10 idle seconds, while the other tasks run.
    await runLoad(task, forSeconds(0.5));
    return runLoad(task, forSeconds(plan.seconds));
  });
}

/** After each pause, runs every task `count` times: once for each of its users. */
export function measureSpeedsAfterPauses<Name extends string>(
  tasks: Record<Name, Task>,
  count: number,
  plan: Plan,
): Promise<Record<Name, Speed>> {
  return runRounds(tasks, plan.pauses, IDLE_SECONDS, (task) => runLoad(task, forCount(count)));
}

/**
 * Runs every task once in each round, so that a slow period of the machine affects all of them. An extra first round
 * warms up and is not counted.
 */
async function runRounds<Name extends string>(
  tasks: Record<Name, Task>,
  count: number,
  pauseSeconds: number,
  run: (task: Task) => Promise<Round>,
): Promise<Record<Name, Speed>> {
  const entries = Object.entries<Task>(tasks).map(([name, task]) => ({ name, task, rounds: [] as Round[] }));
  console.error("Warming up…");
  for (const { task } of entries) await run(task);
  for (let round = 1; round <= count; round++) {
    console.error(`Round ${round} of ${count}…`);
    await sleep(pauseSeconds * 1000);
    for (const { task, rounds } of entries) rounds.push(await run(task));
  }
  const speeds = entries.map(({ name, rounds }): [string, Speed] => {
    const latencies = rounds.flatMap((round) => round.latencies);
    return [name, { rates: rounds.map(({ rate }) => rate), p50: median(latencies), p99: quantile(latencies, 0.99) }];
  });
  return Object.fromEntries(speeds) as Record<Name, Speed>;
}
