/**
 * The free plan allows a request 10 ms of CPU, but start-up a whole second. So code that is slow on its first run is
 * run at start-up.
 */

import { env } from "cloudflare:workers";
import { API_PATH } from "../../protocol/names.ts";
import type { Env } from "../base/env.ts";
import { describeApi } from "../http/openapi.ts";
import { app } from "./app.ts";
import { features } from "./features.ts";
import { openService } from "./open.ts";
import { routes } from "./routes.ts";

const SAMPLE = { email: "ann@example.com", name: "Ann", locale: "en", timezone: "Europe/Berlin" };

/** Start-up allows no I/O and no random numbers, so it cannot run a whole sign-in. */
export async function warmUp(): Promise<void> {
  app.router.match("GET", API_PATH);
  for (const { body, query } of routes) (body ?? query)?.safeParse(SAMPLE);
  for (const feature of features) feature.warmUp?.();
  const service = await openService(env as Env);
  service.warnings();
  describeApi(routes, service.settings);
}
