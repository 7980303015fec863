import { defineFeature, routesIn } from "../../feature.ts";
import * as profile from "./account.ts";
import * as emailChange from "./email-change.ts";
import * as logout from "./logout.ts";
import * as sessions from "./sessions.ts";
import * as username from "./username.ts";

/** What signed-in users can see and change about their own account. */
export const account = defineFeature({
  name: "account",
  routes: routesIn(profile, sessions, logout, emailChange, username),
});
