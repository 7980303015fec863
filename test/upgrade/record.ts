/**
 * Records a release for upgrade.test.ts. CHECKOUT is a checkout of that release, installed and built.
 *
 * @example npx node test/upgrade/record.ts CHECKOUT test/upgrade/format-3
 */
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createProject, deploy } from "./support/deployment.ts";
import { insertPlaceholders } from "./support/exchanges.ts";
import { fakeExternalServices } from "./support/external-services.ts";
import { createRecorder } from "./support/recorder.ts";
import { dumpStorage } from "./support/storage.ts";
import { runStories, SETTINGS } from "./support/story.ts";
import { importClient, readSurface, runCli } from "./support/surface.ts";

/** Far in the future, because alarms follow the real clock: an alarm in the past would delete its token. */
const START_TIME = Date.UTC(2100, 0, 1);

const [checkout, folder] = process.argv.slice(2).map((path) => resolve(path));
if (!checkout || !folder) throw new Error("Usage: record.ts CHECKOUT FOLDER");
if (existsSync(folder)) throw new Error(`${folder} already exists. A release is recorded only once.`);

const project = createProject(checkout);
await runCli(checkout, ["init"], project);
const client = await importClient(checkout);
const responses = {};
const services = fakeExternalServices(responses);
const deployment = await deploy(project, SETTINGS, services.handle);
const recorder = createRecorder({ deployment, services, responses, client, settings: SETTINGS, startTime: START_TIME });
const failures = [];

try {
  await deployment.restart("splitkey");
  await deployment.worker().applyD1Migrations("DB");
  await recorder.advanceClock(0);
  const { stepsOf, person } = await runStories(recorder);
  await deployment.waitForJobs();
  const { heldJobs } = await deployment.setState({});
  const { auth, ...credentials } = person;
  const browserStorage = recorder.storageOf(auth);

  await deployment.restart("bare");
  const stored = await dumpStorage(deployment);
  // A value from before the upgrade must come back unchanged, so it gets no placeholder.
  const knownText = JSON.stringify([stored, recorder.takeExchanges()]);
  await deployment.restart("splitkey");
  await recorder.advanceClock(10);

  const steps = await recordSteps("beforeJobs", stepsOf);
  const sentByQueue = await services.sentDuring(() => deployment.deliver(heldJobs));
  steps.push(...(await recordSteps("afterQueue", stepsOf)));
  const sentBySchedule = await services.sentDuring(deployment.runSchedule);
  steps.push(...(await recordSteps("afterSchedule", stepsOf)));
  if (failures.length > 0) throw new Error(`These steps failed on the release:\n${failures.join("\n")}`);

  const scene = {
    now: recorder.now(),
    settings: SETTINGS,
    config: await auth.config(),
    answers: responses,
    queuedJobs: heldJobs,
    queue: sentByQueue,
    outbox: sentBySchedule,
    person: { ...credentials, browserStorage },
  };
  const surface = await readSurface(checkout, deployment);

  mkdirSync(folder, { recursive: true });
  copyFileSync(join(project, "wrangler.toml"), join(folder, "wrangler.toml"));
  copyFileSync(join(checkout, "wrangler.toml"), join(folder, "clone.wrangler.toml"));
  writeFileSync(join(folder, "database.sql"), stored.database);
  saveJson("objects.json", stored.objects, 1);
  saveJson("requests.json", insertPlaceholders(steps, knownText), 3);
  saveJson("scene.json", scene, 2);
  saveJson("surface.json", surface, 1);
} finally {
  await deployment.stop();
}

async function recordSteps(phase, stepsOf) {
  const steps = [];
  for (const [name, run] of stepsOf(phase)) {
    await run().catch((error) => failures.push(`${name}: ${error.code} ${error.message}`));
    await deployment.waitForJobs();
    steps.push({ name, phase, exchanges: recorder.takeExchanges() });
  }
  return steps;
}

/** Writes JSON with line breaks only down to `depth`, to keep the file short. */
function saveJson(name, value, depth) {
  function format(value, level) {
    if (level === depth || typeof value !== "object") return JSON.stringify(value);
    const isList = Array.isArray(value);
    const label = (key) => (isList ? "" : `${JSON.stringify(key)}: `);
    const lines = Object.entries(value).map(
      ([key, each]) => `\n${"  ".repeat(level + 1)}${label(key)}${format(each, level + 1)}`,
    );
    return `${isList ? "[" : "{"}${lines.join(",")}\n${"  ".repeat(level)}${isList ? "]" : "}"}`;
  }
  writeFileSync(join(folder, name), `${format(value, 0)}\n`);
}
