/** Measures whether session checks and sign-ins get slower as the tables grow. */

import { makeMany, measureSpeeds, type Plan, roundRobin } from "./load.ts";
import { makePerson, USERS } from "./people.ts";
import { medianRatio, printSpeeds } from "./report.ts";
import { bundle, CONFIG } from "./runtime.ts";
import { addUsers } from "./seed-users.ts";
import { check, login, signUp, startSplitkey } from "./splitkey.ts";

const SIZES = { small: 10_000, large: 1_000_000 };

export async function scale(plan: Plan): Promise<object> {
  const script = await bundle(CONFIG);
  const [small, large] = [await withUsers(script, SIZES.small), await withUsers(script, SIZES.large)];
  const speeds = {
    ...(await measureSpeeds({ "check, 10,000": small.check, "check, 1,000,000": large.check }, plan)),
    ...(await measureSpeeds({ "sign-in, 10,000": small.login, "sign-in, 1,000,000": large.login }, plan)),
  };
  const result = {
    check: medianRatio(speeds["check, 1,000,000"], speeds["check, 10,000"]),
    login: medianRatio(speeds["sign-in, 1,000,000"], speeds["sign-in, 10,000"]),
    ...large.bytes,
  };
  printSpeeds(speeds);
  console.table(result);
  return result;
}

/** Caching is off, so that every check reads D1. */
async function withUsers(script: string, count: number) {
  console.error(`Storing ${count} users…`);
  const splitkey = await startSplitkey(script, { variables: { USER_LEASE_SECONDS: "0" } });
  const people = await makeMany(USERS, (number) => signUp(splitkey, makePerson(number)));
  return {
    bytes: await addUsers(splitkey, count),
    check: roundRobin(people, (person) => check(splitkey, person)),
    login: roundRobin(people, (person) => login(splitkey, person)),
  };
}
