import { expect, test, vi } from "vitest";
import { interceptD1 } from "../../support/calls.ts";
import { passTime } from "../../support/clock.ts";
import { tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

test.each([
  ["healthy", (run) => run(), "200"],
  ["down", () => Promise.reject(new Error("down")), "503 unavailable"],
])("a flood of /health requests reads D1 at most once a second while D1 is %s", async (_, answer, outcome) => {
  vi.spyOn(console, "error").mockReturnValue();
  const [site, startedAt] = [openSite(), Date.now()];
  let reads = 0;
  interceptD1((_, run) => {
    reads += 1;
    return answer(run);
  });
  for (const _ of [1, 2])
    expect(await tally(times(50, () => site.browser().get("/health")))).toEqual({ [outcome]: 50 });
  expect(reads).toBeGreaterThan(0);
  expect(reads).toBeLessThanOrEqual(1 + (Date.now() - startedAt) / 1000);
});

test("/health shows a missing migration, and its repair, within a second", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  const browser = openSite().browser();
  const outcomeAfter = async (statement) => {
    await query(statement);
    passTime(1);
    return (await browser.get("/health")).outcome;
  };
  expect(await outcomeAfter("SELECT 1")).toBe("200");
  expect(await outcomeAfter("UPDATE schema_versions SET version = -version")).toBe("500 misconfigured");
  expect(await outcomeAfter("UPDATE schema_versions SET version = -version")).toBe("200");
});
