import type { Settings } from "../../base/config/settings.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as routes from "./routes.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    apiKeys: { enabled: boolean };
  }
}

const isEnabled = (settings: Settings): boolean => settings.apiKeys.enabled;

/** API keys, which users create for their own scripts. */
export const apiKeys = defineFeature({
  name: "keys",
  settings: (read) => ({ apiKeys: { enabled: read.flag("API_KEYS_ENABLED", false) } }),
  isEnabled,
  publicConfig: (settings) =>
    isEnabled(settings) ? { features: { apiKeys: true }, scopes: Object.fromEntries(settings.scopes) } : {},
  routes: routesIn(routes),
  bearerKind: {
    name: "key",
    isEnabled,
    isForResource: () => true,
    checkAccess({ token, membership }, question) {
      // A key for one organisation gives access to nothing outside it, not even to its user's own data.
      if (!token.orgId || membership?.org.id === token.orgId) return undefined;
      return "org" in question ? "not_member" : "forbidden";
    },
  },
});
