import { readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { afterAll, expect, test } from "vitest";
import { ERROR_STATUS } from "../../../src/protocol/errors.ts";
import { EVENT_TYPES } from "../../../src/protocol/names.ts";
import { startServer } from "../../support/server.ts";

const server = await startServer();
afterAll(server.stop);
const document = await (await fetch(`${server.url}/auth/api/openapi.json`)).json();

test("an independent validator accepts the document as OpenAPI 3.1", async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
  expect((await validator.validate({ ...document, paths: { "/x": { get: { responses: 7 } } } })).valid).toBe(false);
});

test("the docs have every route with its level, every error code and every event type", () => {
  const docs = ["api", "oauth", "orgs", "admin"]
    .map((name) => readFileSync(`docs/reference/${name}.md`, "utf8"))
    .join();
  const rows = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(
      ([method, operation]) =>
        `| \`${method.toUpperCase()} ${path.replace(/{(\w+)}/g, ":$1")}\` | ${operation["x-level"]} |`,
    ),
  );
  const names = [...Object.keys(ERROR_STATUS), ...EVENT_TYPES].map((name) => `\`${name}\``);
  expect([...rows, ...names].filter((each) => !docs.includes(each))).toEqual([]);
});
