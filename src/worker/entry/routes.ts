import * as z from "zod/mini";
import { describeApi } from "../http/openapi.ts";
import type { Route } from "../http/route.ts";
import { route } from "../http/route.ts";
import { features } from "./features.ts";

const openApi = route({
  method: "GET",
  path: "/openapi.json",
  level: "public",
  summary: "Describe this API in OpenAPI 3.1.",
  reply: z.record(z.string(), z.unknown()),
  async handle(c) {
    return describeApi(routes, c.settings);
  },
});

/** Every route of the API. */
export const routes: Route[] = [...features.flatMap((feature) => feature.routes ?? []), openApi];
