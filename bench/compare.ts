/** Splitkey against Better Auth, in one run. */
import { join } from "node:path";
import * as bearers from "./bearers.ts";
import * as theirs from "./better-auth.ts";
import { hash } from "./hash.ts";
import { demand } from "./http.ts";
import { forSeconds, inTurn, makeMany, type Plan, press, race, raceAfterPauses, type Work } from "./load.ts";
import { type Person, personNumbered, USERS } from "./people.ts";
import { printSpeeds, ratioOf, round } from "./report.ts";
import { bundle, bundleOther, CONFIG, type Runtime, startRuntime } from "./runtime.ts";
import * as ours from "./splitkey.ts";

const FAR = { D1_DELAY_MS: 50 };

export async function compare(plan: Plan, { routed = false } = {}): Promise<object> {
  const [ourScript, theirScript, ourFarScript, theirFarScript] = await Promise.all([
    bundle(CONFIG),
    bundleOther("better-auth", theirs.FLAGS),
    bundle(CONFIG, join(import.meta.dirname, "workers/far-splitkey.ts")),
    bundleOther("far-better-auth", theirs.FLAGS),
  ]);
  const reached = <Started extends Runtime>(runtime: Started): Started =>
    routed ? { ...runtime, port: runtime.routerPort } : runtime;
  const durableObjects = { ECHOES: { className: "Echo", useSQLite: true } };
  const empty = reached(await startRuntime(await bundleOther("empty"), [{ durableObjects }]));
  const starting = [
    reached(await ours.startSplitkey(ourScript)),
    reached(await ours.startSplitkey(ourScript, { variables: { USER_LEASE_SECONDS: "0" } })),
    reached(await ours.startSplitkey(ourFarScript, { variables: FAR })),
    reached(await theirs.start(theirScript)),
    reached(await theirs.start(theirScript, { COOKIE_CACHE: "true" })),
    reached(await theirs.start(theirFarScript, FAR)),
    reached(await ours.startSplitkey(ourScript, { variables: bearers.PROVIDING })),
    reached(await theirs.start(theirScript, { API_KEYS: "true" })),
  ] as const;

  console.error(`Registering ${USERS} users with each…`);
  const [usual, cold, far, plain, cached, plainFar, held] = await Promise.all([
    withUsers(ours, starting[0]),
    withUsers(ours, starting[1]),
    withUsers(ours, starting[2]),
    withUsers(theirs, starting[3]),
    withUsers(theirs, starting[4]),
    withUsers(theirs, starting[5]),
    withBearers(starting[6], starting[7]),
  ]);
  const names = Array.from({ length: USERS }, (_, number) => `${number}`);
  const echo = inTurn(names, (name) =>
    demand<{ name: string }>(empty.port, { path: `/object/${name}` }, (json) => json.name === name),
  );

  // In this order, the two sides of each ratio run one after the other.
  const awake = await race(
    {
      "Empty Hono route": () => demand<{ empty: boolean }>(empty.port, { path: "/" }, (json) => json.empty),
      "Empty object, in memory": echo,
      "Better Auth check, cookie cache": cached.check,
      "Splitkey check, in memory": usual.check,
      "Better Auth check": plain.check,
      "Splitkey check, reading D1": cold.check,
      "Splitkey access token": held.token,
      "Splitkey check, by a backend": held.session,
      "Splitkey API key": held.key,
      "Better Auth API key": held.theirKey,
    },
    plan,
  );
  // These two have not yet run enough for their code to be compiled.
  for (const { check } of [far, plainFar]) await press(check, forSeconds(3));
  const asleep = await raceAfterPauses(
    {
      "Empty object, asleep": echo,
      "Better Auth check after a pause": plain.check,
      "Splitkey check, asleep": usual.check,
      "Splitkey check, asleep, far D1 (simulated)": far.check,
      "Better Auth check, far D1 (simulated)": plainFar.check,
      "Splitkey API key, asleep": held.key,
      "Better Auth API key after a pause": held.theirKey,
    },
    USERS,
    plan,
  );
  // Sign-ins come last: past MAX_SESSIONS they end the ones that the checks use.
  const logins = await race({ "Splitkey sign-in": usual.login, "Better Auth sign-in": plain.login }, plan);

  const speeds = { ...asleep, ...awake, ...logins };
  const ratio = (a: keyof typeof speeds, b: keyof typeof speeds): number => ratioOf(speeds[a], speeds[b]);
  const theirFarMs = speeds["Better Auth check, far D1 (simulated)"].p50;
  if (theirFarMs < FAR.D1_DELAY_MS) throw new Error("The delay of D1 did not take effect.");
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
  const limits = {
    checkAsleep: ratio("Empty object, asleep", "Better Auth check after a pause"),
    check: ratio("Empty object, in memory", "Better Auth check"),
    checkVsCookieCache: ratio("Empty object, in memory", "Better Auth check, cookie cache"),
  };
  printSpeeds(speeds);
  const limitOf: Record<string, number> = limits;
  const rows = Object.entries(ratios).map(([key, Splitkey]) => [
    key,
    { Splitkey, "An empty object": limitOf[key] ?? "" },
  ]);
  console.table(Object.fromEntries(rows));
  console.log(`checkFar is simulated: a ratio of median latencies, with ${FAR.D1_DELAY_MS} ms added to each D1 call.`);
  console.log("Better Auth's sign-in includes its password hash. Splitkey's does not: that runs in the browser.");
  await hash(plan).catch((error: unknown) => console.log(`It was not timed there. ${error}`));
  return { ratios, limits };
}

type Act<Started, Result> = (runtime: Started, person: Person) => Promise<Result>;

async function withUsers<Started>(
  side: { signUp: Act<Started, Person> } & Record<"check" | "login", Act<Started, unknown>>,
  runtime: Started,
): Promise<Record<"check" | "login", Work>> {
  const people = await makeMany(USERS, (number) => side.signUp(runtime, personNumbered(number)));
  return {
    check: inTurn(people, (person) => side.check(runtime, person)),
    login: inTurn(people, (person) => side.login(runtime, person)),
  };
}

async function withBearers(
  splitkey: ours.Splitkey,
  peer: Runtime,
): Promise<Record<"session" | "token" | "key" | "theirKey", Work>> {
  const clientId = await bearers.addClient(splitkey);
  const people = await makeMany(USERS, (number) => ours.signUp(splitkey, personNumbered(number)));
  const forEach = async (make: (number: number) => Promise<Work>): Promise<Work> =>
    inTurn(await makeMany(USERS, make), (check) => check());
  return {
    session: inTurn(people, (person) => bearers.verifySession(splitkey, person)),
    token: await forEach((number) => bearers.grant(splitkey, people[number] as Person, clientId)),
    key: await forEach((number) => bearers.makeKey(splitkey, people[number] as Person)),
    theirKey: await forEach(async (number) => theirs.makeKey(peer, await theirs.signUp(peer, personNumbered(number)))),
  };
}
