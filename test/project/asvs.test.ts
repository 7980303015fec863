import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const page = readFileSync("docs/reference/asvs.md", "utf8");
const rows = [...page.matchAll(/^\| ([\d.]+) \| [12] \| .+? \| (.+?) \| (.+) \|$/gm)].map(
  ([, number, status, evidence]) => ({ number, status, evidence }),
);
const numbersWithStatus = (wanted) => rows.filter(({ status }) => status === wanted).map(({ number }) => number);

test("every quoted test name is in the test file whose path comes before it", () => {
  const missing = [];
  for (const { number, evidence } of rows) {
    let source = "";
    for (const [, path, name] of evidence.matchAll(/`(test\/[^`\s]+\.test\.ts)`|"(.+?)"/g)) {
      if (path) source = readFileSync(path, "utf8");
      else if (!source.includes(name)) missing.push(`${number}: ${name}`);
    }
  }
  expect(missing).toEqual([]);
});

test("a requirement that is met quotes a test, unless it only requires documentation", () => {
  const withoutTest = rows.filter(
    ({ status, evidence }) => /^Met( by a setting)?$/.test(status) && !evidence.includes('"'),
  );
  expect(withoutTest.filter(({ number }) => !/^[67]\.1\./.test(number))).toEqual([]);
});

test("the counts and the list at the top match the 86 rows", () => {
  const stated = [...page.matchAll(/^\| ([^|]+) \| ([1-9]\d*) \|$/gm)].map(([, status, n]) => [status, Number(n)]);
  const counted = rows.map(({ status }) => [status, numbersWithStatus(status).length]);
  expect(new Set(rows.map(({ number }) => number)).size).toBe(86);
  expect(Object.fromEntries(stated)).toEqual({ ...Object.fromEntries(counted), All: rows.length });
  expect([...page.matchAll(/^- \*\*([\d.]+)\*\*/gm)].map(([, number]) => number)).toEqual(numbersWithStatus("Not met"));
});
