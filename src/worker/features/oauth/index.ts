import { canonicalResource, ORGS_SCOPE } from "../../../protocol/oauth.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { Service } from "../../base/service.ts";
import type { Access } from "../../core/tokens/kinds.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as apps from "./apps.ts";
import * as authorize from "./authorize.ts";
import * as clients from "./clients/admin.ts";
import * as consent from "./consent.ts";
import * as device from "./device.ts";
import * as holder from "./holder.ts";
import * as jwt from "./jwt.ts";
import * as logout from "./logout.ts";
import * as metadata from "./metadata.ts";
import { pruneOAuth } from "./prune.ts";
import * as register from "./register.ts";
import * as rotate from "./rotate.ts";
import { readOAuth } from "./settings.ts";
import * as token from "./token.ts";

const isEnabled = (settings: Settings): boolean => settings.oauth.enabled;

/** Splitkey as an OAuth and OpenID provider for other apps. */
export const oauth = defineFeature({
  name: "oauth",
  settings: (read) => ({ oauth: readOAuth(read) }),
  isEnabled,
  publicConfig: (settings) =>
    isEnabled(settings) ? { features: { oauth: true }, scopes: Object.fromEntries(settings.scopes) } : {},
  routes: routesIn(metadata, authorize, consent, device, token, holder, logout, register, jwt, apps, clients, rotate),
  cleanup: [async ({ env, settings }) => (isEnabled(settings) ? pruneOAuth(env.DB) : undefined)],
  bearerKind: {
    name: "access",
    isEnabled,
    isForResource,
    checkAccess({ access }, question, asker) {
      // Without this scope, any other answer would tell the client whether its user is a member.
      const probesMembership = asker === "anyone" && "org" in question && !access.scopes.includes(ORGS_SCOPE);
      return probesMembership ? "insufficient_scope" : undefined;
    },
  },
});

/** RFC 9700 §2.3. No token is valid for a resource that has been removed from the settings. */
function isForResource({ settings }: Service, { resources }: Access, asked: string | null | undefined): boolean {
  const resource = asked && (resources.includes(asked) ? asked : canonicalResource(asked));
  return !!resource && resources.includes(resource) && settings.oauth.resources.includes(resource);
}
