import { listOf, sql } from "../../base/store/database.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as routes from "./routes.ts";
import { readProviders } from "./settings.ts";

/** Signing in through an identity provider, such as Google. */
export const providers = defineFeature({
  name: "providers",
  settings(read) {
    const byId = readProviders(read);
    return { providers: byId, providerNames: new Map([...byId].map(([id, { name }]) => [id, name])) };
  },
  bindings: () => [{ name: "OPENID_TOKENS" }],
  routes: routesIn(routes),
  hasCredential: ({ settings }, uid) =>
    sql`EXISTS (SELECT 1 FROM identities WHERE uid = ${uid} AND provider IN ${listOf([...settings.providers.keys()])})`,
});
