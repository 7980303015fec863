import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { DatabaseSync } from "node:sqlite";
import { buffer } from "node:stream/consumers";
import { Hono } from "hono";

const DATABASE = { uuid: "11111111-1111-4111-8111-111111111111", name: "splitkey" };

/**
 * A mock of the part of Cloudflare's API that the real wrangler calls during a deploy.
 * `account.changes` lists the changes in order. A request whose path matches `account.broken` gets a 403.
 * With `account.keepsVersion`, an upload succeeds but changes nothing, as when the user answers no to wrangler.
 */
export async function startCloudflare() {
  const account = {
    worker: undefined,
    secrets: {},
    database: undefined,
    queues: [],
    changes: [],
    paths: [],
    broken: undefined,
    subdomain: "test",
    version: randomUUID(),
    keepsVersion: false,
    /** The ids of the accounts that the login has. */
    ids: ["test"],
  };
  const root = new Hono();
  serveLogin(root, account);
  const app = root.basePath("/accounts/test");
  app.use((c, next) => (account.broken?.test(c.req.path) ? errorResponse(403, 10000, "Authentication error") : next()));
  serveDatabase(app, account);
  serveFiles(app, account);
  serveQueues(app, account);
  serveWorker(app, account);
  app.notFound((c) => errorResponse(404, 7000, `The mock has no ${c.req.method} ${c.req.path}`));

  const server = createServer(async (request, response) => {
    const { method, headers, url } = request;
    const body = method === "GET" ? undefined : await buffer(request);
    account.paths.push(url);
    const reply = await app.request(`http://${headers.host}${url}`, { method, headers, body });
    response.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const env = {
    CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${server.address().port}`,
    CLOUDFLARE_API_TOKEN: "mock-api-token",
    CLOUDFLARE_ACCOUNT_ID: "test",
  };
  return { account, env, stop: () => server.close().closeAllConnections() };
}

function serveLogin(root, account) {
  const accounts = () => account.ids.map((id) => ({ id, name: id }));
  root.get("/user/tokens/verify", () => result({ status: "active" }));
  root.get("/user", () => result({ email: "operator@example.com" }));
  root.get("/accounts", () => result(accounts()));
  root.get("/memberships", () => result(accounts().map((each) => ({ account: each }))));
}

function serveDatabase(app, account) {
  app.post("/d1/database", () => {
    account.database = new DatabaseSync(":memory:");
    account.changes.push("create database");
    return result(DATABASE);
  });
  app.get("/d1/database/:name", () => (account.database ? result(DATABASE) : errorResponse(404, 7404, "Not found")));
  app.post("/d1/database/:id/query", async (c) => {
    const { sql } = await c.req.json();
    try {
      if (/^SELECT/.test(sql)) return result([{ success: true, results: account.database.prepare(sql).all() }]);
      account.database.exec(sql);
      if (/INSERT INTO "?d1_migrations/.test(sql) && account.changes.at(-1) !== "migrate")
        account.changes.push("migrate");
      return result([{ success: true, results: [] }]);
    } catch (error) {
      return errorResponse(400, 7500, `${error.message}: SQLITE_ERROR`);
    }
  });
}

/** An export returns `account.dump`. An import runs in one transaction. */
function serveFiles(app, account) {
  const fileUrl = (c) => new URL("/accounts/test/file", c.req.url).href;
  const complete = (more) => result({ success: true, status: "complete", messages: [], result: more });
  let uploaded = "";
  app.get("/file", (c) => c.text(account.dump));
  app.put("/file", async (c) => {
    uploaded = await c.req.text();
    return c.body(null, 200, { ETag: createHash("md5").update(uploaded).digest("hex") });
  });
  app.post("/d1/database/:id/export", (c) => complete({ signed_url: fileUrl(c) }));
  app.post("/d1/database/:id/import", async (c) => {
    if ((await c.req.json()).action === "init") return result({ upload_url: fileUrl(c), filename: "file" });
    account.database.exec(`BEGIN; ${uploaded}; COMMIT`);
    account.changes.push("import");
    return complete({ num_queries: 1, meta: { duration: 1, size_after: 1 } });
  });
}

function serveQueues(app, account) {
  const describe = (name) => ({ queue_id: name, queue_name: name, producers: [], consumers: [] });
  app.get("/queues", (c) =>
    result(account.queues.filter((name) => c.req.queries("name")?.includes(name)).map(describe)),
  );
  app.post("/queues", async (c) => {
    const { queue_name } = await c.req.json();
    account.queues.push(queue_name);
    account.changes.push(`create queue ${queue_name}`);
    return result(describe(queue_name));
  });
  app.post("/queues/:id/consumers", () => result({}));
}

function serveWorker(app, account) {
  const ifDeployed = (reply) => () =>
    account.worker ? result(reply()) : errorResponse(404, 10007, "Worker not found");
  const bindings = () => [
    ...account.worker.bindings.filter(({ type }) => type !== "secret_text"),
    ...Object.keys(account.secrets).map((name) => ({ name, type: "secret_text" })),
  ];
  const script = { tag: "tag", migration_tag: "v1", last_deployed_from: "wrangler" };
  const deployment = () => ({ versions: [{ version_id: account.version, percentage: 100 }] });
  const path = "/workers/scripts/splitkey";

  app.get("/workers/subdomain", (c) => {
    if (c.req.header("Authorization") !== "Bearer mock-api-token")
      return errorResponse(403, 10000, "Authentication error");
    return account.subdomain ? result({ subdomain: account.subdomain }) : errorResponse(404, 10007, "No subdomain");
  });
  app.get("/workers/scripts", () => result(account.worker ? [{ id: "splitkey", ...script }] : []));
  app.get(
    "/workers/services/splitkey",
    ifDeployed(() => ({ default_environment: { script } })),
  );
  app.get(
    `${path}/secrets`,
    ifDeployed(() => bindings().filter(({ type }) => type === "secret_text")),
  );
  app.get(
    `${path}/settings`,
    ifDeployed(() => ({ bindings: bindings() })),
  );
  app.get(
    `${path}/deployments`,
    ifDeployed(() => ({ deployments: [deployment()] })),
  );
  app.get(
    `${path}/versions/:id`,
    ifDeployed(() => ({ resources: { bindings: bindings() } })),
  );
  app.post(`${path}/assets-upload-session`, () => result({ jwt: "complete", buckets: [] }));
  app.get("/workers/workers/splitkey", () => result({ subdomain: { enabled: true, previews_enabled: false } }));
  app.post(`${path}/subdomain`, () => result({ enabled: true, previews_enabled: false }));
  app.put(`${path}/secrets`, async (c) => {
    const { name, text } = await c.req.json();
    account.secrets[name] = text;
    return result({ name });
  });
  app.put(`${path}/schedules`, () => result({}));
  app.post(`${path}/deployments`, () => result({}));
  app.patch(`${path}/script-settings`, () => result({}));
  app.put(path, upload).post(`${path}/versions`, upload);

  async function upload(c) {
    const id = randomUUID();
    const uploaded = result({ id, deployment_id: id, resources: { script } });
    if (account.keepsVersion) return uploaded;
    account.version = id;
    account.worker = JSON.parse((await c.req.formData()).get("metadata"));
    if (!account.worker.keep_bindings?.includes("secret_text")) account.secrets = {};
    const secrets = account.worker.bindings.filter(({ type }) => type === "secret_text");
    for (const { name, text } of secrets) account.secrets[name] = text;
    account.changes.push(["deploy", ...secrets.map(({ name }) => name).sort()].join(" "));
    return uploaded;
  }
}

function result(value) {
  return Response.json({ success: true, errors: [], messages: [], result: value });
}

function errorResponse(status, code, message) {
  return Response.json({ success: false, errors: [{ code, message }], messages: [], result: null }, { status });
}
