import { canonicalResource, ORGS_SCOPE } from "../../../protocol/oauth.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { Service } from "../../base/service.ts";
import type { Access } from "../../core/tokens/kinds.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as apps from "./apps.ts";
import * as authorize from "./authorize.ts";
import { cleanUpOAuth } from "./cleanup.ts";
import * as clients from "./clients/admin.ts";
import * as consent from "./consent-routes.ts";
import * as device from "./device-routes.ts";
import * as discovery from "./discovery.ts";
import * as introspect from "./introspect.ts";
import * as jwt from "./jwt.ts";
import * as logout from "./logout.ts";
import * as register from "./register.ts";
import * as revoke from "./revoke.ts";
import * as rotate from "./rotate-signing-key.ts";
import { readOAuthSettings } from "./settings.ts";
import * as token from "./token.ts";
import * as userinfo from "./userinfo.ts";

const isEnabled = (settings: Settings): boolean => settings.oauth.enabled;

/** Splitkey as an OAuth and OpenID provider for other apps. */
export const oauth = defineFeature({
  name: "oauth",
  settings: (read) => ({ oauth: readOAuthSettings(read) }),
  isEnabled,
  publicConfig: (settings) =>
    isEnabled(settings) ? { features: { oauth: true }, scopes: Object.fromEntries(settings.scopes) } : {},
  routes: routesIn(
    discovery,
    authorize,
    consent,
    device,
    token,
    userinfo,
    revoke,
    introspect,
    logout,
    register,
    jwt,
    apps,
    clients,
    rotate,
  ),
  cleanup: [async ({ env, settings }) => (isEnabled(settings) ? cleanUpOAuth(env.DB) : undefined)],
  bearerKind: {
    name: "access",
    isEnabled,
    isForResource,
    checkAccess({ access }, question, caller) {
      // Without this scope, any other answer would tell the client whether its user is a member.
      const probesMembership = caller === "anyone" && "org" in question && !access.scopes.includes(ORGS_SCOPE);
      return probesMembership ? "insufficient_scope" : undefined;
    },
  },
});

/** RFC 9700 §2.3. No token is valid for a resource that has been removed from the settings. */
function isForResource({ settings }: Service, { resources }: Access, requested: string | null | undefined): boolean {
  const resource = requested && (resources.includes(requested) ? requested : canonicalResource(requested));
  return !!resource && resources.includes(resource) && settings.oauth.resources.includes(resource);
}
