/** Compares Splitkey with Better Auth, in one run. */
import { join } from "node:path";
import * as bearerTokens from "./bearer-tokens.ts";
import * as theirs from "./better-auth.ts";
import { hash } from "./hash.ts";
import { sendOrThrow } from "./http.ts";
import {
  forSeconds,
  makeMany,
  measureSpeeds,
  measureSpeedsAfterPauses,
  type Plan,
  roundRobin,
  runLoad,
  type Task,
} from "./load.ts";
import { makePerson, type Person, USERS } from "./people.ts";
import { medianRatio, printSpeeds, round } from "./report.ts";
import { bundle, bundleBenchWorker, CONFIG, type Runtime, startRuntime } from "./runtime.ts";
import * as ours from "./splitkey.ts";

/** Simulates a distant database. */
const FAR_D1 = { D1_DELAY_MS: 50 };

export async function compare(plan: Plan, { routed = false } = {}): Promise<object> {
  const [ourScript, theirScript, ourFarScript, theirFarScript] = await Promise.all([
    bundle(CONFIG),
    bundleBenchWorker("better-auth", theirs.FLAGS),
    bundle(CONFIG, join(import.meta.dirname, "workers/far-splitkey.ts")),
    bundleBenchWorker("far-better-auth", theirs.FLAGS),
  ]);
  const selectPort = <Started extends Runtime>(runtime: Started): Started =>
    routed ? { ...runtime, port: runtime.routerPort } : runtime;
  const durableObjects = { ECHOES: { className: "Echo", useSQLite: true } };
  const empty = selectPort(await startRuntime(await bundleBenchWorker("empty"), [{ durableObjects }]));
  const runtimes = {
    ourDefault: selectPort(await ours.startSplitkey(ourScript)),
    ourUncached: selectPort(await ours.startSplitkey(ourScript, { variables: { USER_LEASE_SECONDS: "0" } })),
    ourFar: selectPort(await ours.startSplitkey(ourFarScript, { variables: FAR_D1 })),
    theirDefault: selectPort(await theirs.start(theirScript)),
    theirCached: selectPort(await theirs.start(theirScript, { COOKIE_CACHE: "true" })),
    theirFar: selectPort(await theirs.start(theirFarScript, FAR_D1)),
    ourKeys: selectPort(await ours.startSplitkey(ourScript, { variables: bearerTokens.OAUTH_SETTINGS })),
    theirKeys: selectPort(await theirs.start(theirScript, { API_KEYS: "true" })),
  };

  console.error(`Registering ${USERS} users with each system…`);
  const [ourDefault, ourUncached, ourFar, theirDefault, theirCached, theirFar, tokenChecks] = await Promise.all([
    withUsers(ours, runtimes.ourDefault),
    withUsers(ours, runtimes.ourUncached),
    withUsers(ours, runtimes.ourFar),
    withUsers(theirs, runtimes.theirDefault),
    withUsers(theirs, runtimes.theirCached),
    withUsers(theirs, runtimes.theirFar),
    withTokens(runtimes.ourKeys, runtimes.theirKeys),
  ]);
  const names = Array.from({ length: USERS }, (_, number) => `${number}`);
  const echo = roundRobin(names, (name) =>
    sendOrThrow<{ name: string }>(empty.port, { path: `/object/${name}` }, (json) => json.name === name),
  );

  // This order makes the two sides of each ratio run one directly after the other.
  const awake = await measureSpeeds(
    {
      "Empty Hono route": () => sendOrThrow<{ empty: boolean }>(empty.port, { path: "/" }, (json) => json.empty),
      "Empty object, in memory": echo,
      "Better Auth check, cookie cache": theirCached.check,
      "Splitkey check, in memory": ourDefault.check,
      "Better Auth check": theirDefault.check,
      "Splitkey check, reading D1": ourUncached.check,
      "Splitkey access token": tokenChecks.token,
      "Splitkey check, by a backend": tokenChecks.session,
      "Splitkey API key": tokenChecks.key,
      "Better Auth API key": tokenChecks.theirKey,
    },
    plan,
  );
  // Warm up the two Workers with a distant D1. They have not yet run enough for V8 to compile their code.
  for (const { check } of [ourFar, theirFar]) await runLoad(check, forSeconds(3));
  // "Asleep" means that the Durable Object has left memory, and must load its state again.
  const asleep = await measureSpeedsAfterPauses(
    {
      "Empty object, asleep": echo,
      "Better Auth check after a pause": theirDefault.check,
      "Splitkey check, asleep": ourDefault.check,
      "Splitkey check, asleep, far D1 (simulated)": ourFar.check,
      "Better Auth check, far D1 (simulated)": theirFar.check,
      "Splitkey API key, asleep": tokenChecks.key,
      "Better Auth API key after a pause": tokenChecks.theirKey,
    },
    USERS,
    plan,
  );
  // Sign-ins run last, because beyond MAX_SESSIONS they revoke the sessions that the checks use.
  const logins = await measureSpeeds(
    { "Splitkey sign-in": ourDefault.login, "Better Auth sign-in": theirDefault.login },
    plan,
  );

  const speeds = { ...asleep, ...awake, ...logins };
  const ratio = (a: keyof typeof speeds, b: keyof typeof speeds): number => medianRatio(speeds[a], speeds[b]);
  const theirFarMs = speeds["Better Auth check, far D1 (simulated)"].p50;
  if (theirFarMs < FAR_D1.D1_DELAY_MS) throw new Error("The simulated D1 delay did not take effect.");
  const ratios = {
    checkAsleep: ratio("Splitkey check, asleep", "Better Auth check after a pause"),
    checkFar: round(theirFarMs / speeds["Splitkey check, asleep, far D1 (simulated)"].p50, 2),
    check: ratio("Splitkey check, in memory", "Better Auth check"),
    checkVsCookieCache: ratio("Splitkey check, in memory", "Better Auth check, cookie cache"),
    checkCold: ratio("Splitkey check, reading D1", "Better Auth check"),
    login: ratio("Splitkey sign-in", "Better Auth sign-in"),
    keyAsleep: ratio("Splitkey API key, asleep", "Better Auth API key after a pause"),
    key: ratio("Splitkey API key", "Better Auth API key"),
    keyVsSession: ratio("Splitkey API key", "Splitkey check, by a backend"),
    tokenVsSession: ratio("Splitkey access token", "Splitkey check, by a backend"),
  };
  // The highest ratios possible: those of a Worker that only calls an empty Durable Object.
  const limits = {
    checkAsleep: ratio("Empty object, asleep", "Better Auth check after a pause"),
    check: ratio("Empty object, in memory", "Better Auth check"),
    checkVsCookieCache: ratio("Empty object, in memory", "Better Auth check, cookie cache"),
  };
  printSpeeds(speeds);
  const limitsByName: Record<string, number> = limits;
  const rows = Object.entries(ratios).map(([key, Splitkey]) => [
    key,
    { Splitkey, "An empty object": limitsByName[key] ?? "" },
  ]);
  console.table(Object.fromEntries(rows));
  console.log(
    `checkFar is simulated: a ratio of median latencies, with ${FAR_D1.D1_DELAY_MS} ms added to each D1 call.`,
  );
  console.log(
    "Better Auth's sign-in includes its password hash. Splitkey's does not, because the browser computes it.",
  );
  await hash(plan).catch((error: unknown) => console.log(`The hash could not be timed in the browser. ${error}`));
  return { ratios, limits };
}

type Action<Started, Result> = (runtime: Started, person: Person) => Promise<Result>;

async function withUsers<Started>(
  system: { signUp: Action<Started, Person> } & Record<"check" | "login", Action<Started, unknown>>,
  runtime: Started,
): Promise<Record<"check" | "login", Task>> {
  const people = await makeMany(USERS, (number) => system.signUp(runtime, makePerson(number)));
  return {
    check: roundRobin(people, (person) => system.check(runtime, person)),
    login: roundRobin(people, (person) => system.login(runtime, person)),
  };
}

async function withTokens(
  splitkey: ours.Splitkey,
  betterAuth: Runtime,
): Promise<Record<"session" | "token" | "key" | "theirKey", Task>> {
  const clientId = await bearerTokens.addClient(splitkey);
  const people = await makeMany(USERS, (number) => ours.signUp(splitkey, makePerson(number)));
  const taskForAllUsers = async (make: (number: number) => Promise<Task>): Promise<Task> =>
    roundRobin(await makeMany(USERS, make), (check) => check());
  return {
    session: roundRobin(people, (person) => bearerTokens.verifySession(splitkey, person)),
    token: await taskForAllUsers((number) =>
      bearerTokens.createAccessTokenCheck(splitkey, people[number] as Person, clientId),
    ),
    key: await taskForAllUsers((number) => bearerTokens.createApiKeyCheck(splitkey, people[number] as Person)),
    theirKey: await taskForAllUsers(async (number) =>
      theirs.createApiKeyCheck(betterAuth, await theirs.signUp(betterAuth, makePerson(number))),
    ),
  };
}
