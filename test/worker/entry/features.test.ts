import { expect, test } from "vitest";
import { features } from "../../../src/worker/entry/features.ts";
import { routes } from "../../../src/worker/entry/routes.ts";

const duplicates = (names) => names.filter((name, index) => names.indexOf(name) !== index);

test("no two features handle the same kind of job", () => {
  const kinds = ["tell", ...features.flatMap(({ jobs = {} }) => Object.keys(jobs))];
  expect(kinds).toContain("notice");
  expect(duplicates(kinds)).toEqual([]);
});

test("no two features define the same route", () => {
  expect(duplicates(routes.map(({ method, path }) => `${method} ${path}`))).toEqual([]);
});
