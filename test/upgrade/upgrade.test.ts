/**
 * Installs the current package in a project of each past release, and runs it on the data that the release stored.
 * record.ts creates the `format-` folders.
 */
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { experimental_readRawConfig } from "wrangler";
import { root } from "../support/command.ts";
import { createProject, deploy } from "./support/deployment.ts";
import { createReplayer } from "./support/exchanges.ts";
import { fakeExternalServices } from "./support/external-services.ts";
import { loadStorage } from "./support/storage.ts";
import { importClient, readSurface, runCli } from "./support/surface.ts";

const FORMATS = readdirSync(import.meta.dirname).filter((name) => name.startsWith("format-"));
const readJson = (format, name) => JSON.parse(readFileSync(join(import.meta.dirname, format, name), "utf8"));

/** These commands pass unknown flags on to wrangler, so they cannot be tested with one. */
const WRANGLER_WRAPPERS = ["splitkey dev", "splitkey logs", "splitkey wrangler"];

describe.for(FORMATS)("an upgrade from %s", (format) => {
  const path = (name) => join(import.meta.dirname, format, name);
  const scene = readJson(format, "scene.json");
  const surface = readJson(format, "surface.json");
  const steps = readJson(format, "requests.json");
  const services = fakeExternalServices(scene.answers);
  let deployment: Awaited<ReturnType<typeof deploy>>;
  let replay: ReturnType<typeof createReplayer>;

  beforeAll(async () => {
    const project = createProject(root);
    copyFileSync(path("wrangler.toml"), join(project, "wrangler.toml"));
    deployment = await deploy(project, scene.settings, services.handle);
    const database = readFileSync(path("database.sql"), "utf8");
    await loadStorage(deployment, { database, objects: readJson(format, "objects.json") });
    await deployment.worker().applyD1Migrations("DB");
    await deployment.restart("splitkey");
    await deployment.setState({ now: scene.now });
    replay = createReplayer(deployment, services);
  });
  afterAll(() => deployment?.stop());

  /** Declares a test for each recorded step of a phase. Format 1 has no phases: its steps all run last. */
  function replaySteps(wantedPhase) {
    for (const { name, phase = "afterSchedule", exchanges } of steps) {
      if (phase !== wantedPhase) continue;
      test(name, async () => {
        expect(exchanges).not.toEqual([]);
        for (const exchange of exchanges) {
          const { mail, method, path } = exchange.request;
          const { reply, expected } = await replay(exchange);
          expect(reply, mail ? `the mail to ${mail.to}` : `${method} ${path}`).toMatchObject(expected);
        }
        await deployment.waitForJobs();
      });
    }
  }

  test("the unedited wrangler.toml serves the pages, and a healthy Worker with the same configuration", async () => {
    expect(await (await deployment.fetch("/auth/api/health")).json()).toMatchObject({ success: true });
    expect(await (await deployment.fetch("/auth/api/config")).json()).toMatchObject(scene.config);
    expect(await (await deployment.fetch("/auth/login")).text()).toContain("/auth/assets/");
  });

  test("the paths in the wrangler.toml of a cloned repository still exist", () => {
    const { main, assets, d1_databases } = experimental_readRawConfig({
      config: path("clone.wrangler.toml"),
    }).rawConfig;
    const paths = [main, assets.directory, d1_databases[0].migrations_dir];
    expect(paths.filter((each) => !existsSync(join(root, each)))).toEqual([]);
  });

  test("no route, field, export, setting, page, migration, command or flag has been removed", async () => {
    const current = await readSurface(root, deployment);
    const removed = Object.entries(surface).flatMap(([topic, names]) => {
      if (!current[topic]) return topic;
      return names.filter((name) => !current[topic].includes(name)).map((name) => `${topic}: ${name}`);
    });
    expect(removed).toEqual([]);
  });

  const commands = Object.keys(surface).filter(
    (topic) => /^splitkey (?!exports$|declares$)/.test(topic) && !WRANGLER_WRAPPERS.includes(topic),
  );
  test.for(commands)("`%s` accepts every flag that its help listed", async (command) => {
    const flags = surface[command].filter((name) => name.startsWith("--")).map((flag) => flag.replace(/=$/, "=1"));
    const printed = await runCli(root, [command.split(" ")[1], ...flags, "--no-such-flag"]);
    expect(printed).toMatch(/^Unknown option '--no-such-flag'/);
  });

  // From here on, each test builds on the state that the earlier tests left, in the order of the recording.
  replaySteps("beforeJobs");

  if (scene.queuedJobs) {
    test("the consumer sends the mails and webhooks for the messages that were on the queue", async () => {
      expect(await services.sentDuring(() => deployment.deliver(scene.queuedJobs))).toEqual(scene.queue);
    });
  }
  replaySteps("afterQueue");

  test("the schedule sends the mails and webhooks for the jobs that were in the outbox", async () => {
    expect(await services.sentDuring(deployment.runSchedule)).toEqual(scene.outbox);
  });
  replaySteps("afterSchedule");

  test("the current client finds the stored key, and computes the same password hash", async () => {
    const { email, password, uid, browserStorage } = scene.person;
    const { createClient } = await importClient(root);
    const storage = { getItem: (name) => browserStorage[name] ?? null, setItem() {}, removeItem() {} };
    const fetch = (url, init) => deployment.fetch(url, { ...init, headers: Object.fromEntries(init.headers) });
    const auth = createClient({ baseUrl: scene.settings.PUBLIC_URL, storage, fetch });
    expect((await auth.session())?.user.uid).toBe(uid);
    expect((await auth.login({ email, password })).user.uid).toBe(uid);
  });
});

// The replies above are the same with or without a cached user, so they cannot show that the recording has one.
test("format-2 has a session whose cached user includes memberships, and has not expired", () => {
  const records = readJson("format-2", "objects.json").map(({ values }) => values.record);
  const { copy } = records.find(({ kind, copy }) => kind === "signin" && copy?.user.email === "edi@example.com");
  expect(copy.user.memberships.map(({ slug }) => slug).sort()).toEqual(["acme", "side-project"]);
  expect(copy.readAt + copy.copyMs).toBeGreaterThan(readJson("format-2", "scene.json").now);
});
