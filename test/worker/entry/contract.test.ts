import { env } from "cloudflare:workers";
import { Validator } from "@cfworker/json-schema";
import { expect, test } from "vitest";
import { routes } from "../../../src/worker/entry/routes.ts";
import { SCHEMA_VERSION } from "../../../src/worker/features/service/schema-versions.ts";
import { interceptD1 } from "../support/calls.ts";
import { DAY, passTime } from "../support/clock.ts";
import { OAUTH_SETTINGS } from "../support/oauth.ts";
import { ok, signUp } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { query } from "../support/storage.ts";
import { serves, tour } from "../support/tour.ts";

test("every route's real requests and replies fit the OpenAPI document", async () => {
  const exchanges = await tour();
  const document = await ok(openSite().browser().get("/openapi.json"));
  const schemaErrors = (value, { content }) =>
    new Validator(content["application/json"].schema, "2020-12").validate(value).errors;

  for (const route of routes) {
    const routeExchanges = exchanges.filter((exchange) => serves(route, exchange));
    const name = `${route.method} ${route.path}`;
    expect(
      routeExchanges.filter(({ reply }) => reply.status < 400).length,
      `The tour must use ${name}`,
    ).toBeGreaterThan(0);
    if (route.reply === "rfc") continue;
    const { requestBody, responses } =
      document.paths[route.path.replace(/:(\w+)/g, "{$1}")][route.method.toLowerCase()];
    for (const { body, reply } of routeExchanges) {
      const response = reply.status < 400 ? responses[reply.status] : document.components.responses.Error;
      expect(response, `${name} ${reply.status}`).toBeDefined();
      if (reply.json) expect(schemaErrors(reply.json, response), name).toEqual([]);
      if (body) expect(schemaErrors(body, requestBody), name).toEqual([]);
    }
  }
  expect(schemaErrors({ success: true }, document.paths["/login"].post.responses[200])).not.toEqual([]);
});

test("no query scans a table, except tables that stay small", async () => {
  const [site, seen] = [openSite(OAUTH_SETTINGS), new Map()];
  const restore = interceptD1((statements, run) => {
    for (const { text, values } of statements) seen.set(text, values);
    return run();
  });
  await tour();
  const [ann] = [await signUp(site), await signUp(site, { verified: false })];
  passTime(DAY / 2);
  await ann.check();
  passTime(31 * DAY);
  await site.runSchedule();
  restore();

  const scans = [];
  for (const [text, values] of seen) {
    for (const { detail } of await query(`EXPLAIN QUERY PLAN ${text}`, ...values)) {
      if (/^SCAN (?!json_each|CONSTANT ROW|\(subquery)|AUTOMATIC/.test(detail)) scans.push(detail);
    }
  }
  expect(seen.size).toBeGreaterThan(60);
  // The overview counts the first few thousand users.
  expect(scans.filter((scan) => !scan.startsWith("SCAN signing_keys"))).toEqual([
    expect.stringMatching(/^SCAN users USING COVERING INDEX/),
    "SCAN outbox",
    "SCAN marks",
    "SCAN orgs USING INDEX orgs_untold",
  ]);
});

test("/health fails if the newest migration is missing", async () => {
  const site = openSite();
  expect(SCHEMA_VERSION).toBe(env.TEST_MIGRATIONS.length);
  await ok(site.browser().get("/health"));
  await query("DELETE FROM schema_versions WHERE version = ?", SCHEMA_VERSION);
  const { outcome, json } = await site.with({}).browser().get("/health");
  await query("INSERT INTO schema_versions VALUES (?)", SCHEMA_VERSION);
  expect(outcome).toBe("500 misconfigured");
  expect(json.problems).toEqual(["migrations"]);
});
