import { applyD1Migrations } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, beforeEach, vi } from "vitest";
import { resetStorage } from "./storage.ts";

// Files share a runtime and its modules, which take seconds to load, but each starts with empty storage.
await resetStorage();
await applyD1Migrations(env.DB, env.TEST_MIGRATIONS);

beforeEach(() => {
  vi.spyOn(globalThis, "fetch").mockRejectedValue(new TypeError("This test has no mock for the outside world."));
});

afterEach(() => vi.restoreAllMocks());
