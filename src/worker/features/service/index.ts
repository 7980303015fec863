import { defineFeature, routesIn } from "../../feature.ts";
import * as status from "./status.ts";
import * as verify from "./verify.ts";

/** Routes for apps and deployments: the health check, the public configuration and the session check. */
export const service = defineFeature({ name: "service", routes: routesIn(status, verify) });
