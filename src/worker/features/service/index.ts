import { defineFeature, routesIn } from "../../feature.ts";
import * as status from "./status.ts";
import * as verify from "./verify.ts";

/** What apps and deploys ask of the service itself: its health, its public configuration and the session check. */
export const service = defineFeature({ name: "service", routes: routesIn(status, verify) });
