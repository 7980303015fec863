import { mailedCodeCounter } from "../../core/limits/mails.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as links from "./links.ts";
import * as magicLink from "./magic-link.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    magicLink: { enabled: boolean };
  }
}

/** Signing in with an emailed link or code, and the routes that all emailed links share. */
export const emailLinks = defineFeature({
  name: "email-links",
  settings: (read) => ({ magicLink: { enabled: read.flag("MAGIC_LINK_ENABLED", true) } }),
  routes: routesIn(links, magicLink),
  loginCounters: async (service, { email }) => [await mailedCodeCounter(service, email)],
});
