import { sql } from "../../base/store/database.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as breached from "./breached.ts";
import * as change from "./change.ts";
import { listPasswordCounters } from "./limits.ts";
import * as login from "./login.ts";
import * as register from "./register.ts";
import * as reset from "./reset.ts";
import { ADD_OLD_PASSWORDS, readPassword } from "./settings.ts";
import * as sync from "./sync.ts";
import * as verifyEmail from "./verify-email.ts";

export const password = defineFeature({
  name: "password",
  settings: (read) => ({ password: readPassword(read) }),
  bindings: (settings) =>
    settings?.password.acceptsImported ? [{ name: "OLD_PASSWORDS", hint: ADD_OLD_PASSWORDS }] : [],
  routes: routesIn(register, verifyEmail, login, reset, change, sync, breached),
  hasCredential: (_, uid) => sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND verifier IS NOT NULL)`,
  loginCounters: listPasswordCounters,
});
