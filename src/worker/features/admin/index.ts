import { defineFeature, routesIn } from "../../feature.ts";
import * as actions from "./actions.ts";
import * as events from "./events.ts";
import * as roles from "./roles.ts";
import * as stats from "./stats.ts";
import * as users from "./users.ts";

/** What an operator can see and do with users. Other features add their own routes under `/admin`. */
export const admin = defineFeature({ name: "admin", routes: routesIn(users, actions, roles, events, stats) });
