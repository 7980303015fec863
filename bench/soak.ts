/** Measures whether memory use levels off under a steady load of one sign-in for every fifty checks. */
import { execFileSync } from "node:child_process";
import { INSPECTABLE, openInspector } from "./inspector.ts";
import { forSeconds, makeMany, type Plan, roundRobin, runLoad } from "./load.ts";
import { makePerson, USERS } from "./people.ts";
import { round } from "./report.ts";
import { bundle, CONFIG } from "./runtime.ts";
import { check, login, signUp, startSplitkey } from "./splitkey.ts";

const SAMPLE_SECONDS = 40;
/**
 * With this low limit, each sign-in revokes an old session from the first sample on, so the number of active sessions
 * stays constant.
 */
const variables = { MAX_SESSIONS: "5" };

export async function soak({ rounds }: Plan): Promise<object> {
  const splitkey = await startSplitkey(await bundle(CONFIG), { variables, options: INSPECTABLE });
  const inspect = await openInspector(splitkey);
  const people = await makeMany(USERS, (number) => signUp(splitkey, makePerson(number)));
  let requests = 0;
  const task = roundRobin(people, async (person) => {
    if (++requests % 51 > 0) return check(splitkey, person);
    return Object.assign(person, await login(splitkey, person));
  });

  const samples = [];
  for (let sample = 1; sample <= rounds; sample++) {
    const { rate } = await runLoad(task, forSeconds(SAMPLE_SECONDS));
    const { usedSize } = await inspect<{ usedSize: number }>("Runtime.getHeapUsage");
    const residentKiB = Number(execFileSync("ps", ["-o", "rss=", "-p", `${splitkey.process.pid}`]));
    const memory = { heapMB: round(usedSize / 1e6), processMB: round((residentKiB * 1024) / 1e6, 0) };
    samples.push({ seconds: sample * SAMPLE_SECONDS, requests, rate: round(rate, 0), ...memory });
  }
  console.table(samples);
  return { samples };
}
