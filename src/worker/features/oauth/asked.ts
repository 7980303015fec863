/** What a client asks for, and how a person is shown it. */
import { canonicalResource, OPENID_SCOPES, splitOnSpaces } from "../../../protocol/oauth.ts";
import type { Asking } from "../../../protocol/oauth-shapes.ts";
import type { Service } from "../../base/service.ts";
import { type Client, hostOf } from "./clients/store.ts";
import { type Form, oauthError } from "./rfc.ts";

export interface Asked {
  scopes: string[];
  resources: string[];
}

export function scopeNames({ settings, features }: Service): string[] {
  const fromFeatures = features.flatMap((feature) => feature.scopes?.(settings) ?? []);
  return [...OPENID_SCOPES, ...fromFeatures, ...settings.scopes.keys()];
}

/** RFC 6749 §3.3 allows a default, and granting less than was asked. So an unknown scope is dropped. */
export function readAsked(service: Service, form: Form): Asked {
  const resources = readResources(form, service.settings.oauth.resources);
  const [asked, known] = [splitOnSpaces(form.get("scope")), scopeNames(service)];
  const fallback = resources.length > 0 ? [...service.settings.scopes.keys()] : ["openid"];
  return { scopes: asked.length > 0 ? asked.filter((scope) => known.includes(scope)) : fallback, resources };
}

/** RFC 8707 §2. */
export function readResources(form: Form, allowed: string[]): string[] {
  const resources = form.all("resource").map((typed) => canonicalResource(typed) ?? "");
  if (resources.every((resource) => allowed.includes(resource))) return [...new Set(resources)];
  throw oauthError("invalid_target", "The resource is not in OAUTH_RESOURCES, or was not consented to.");
}

export function showAsked({ settings }: Service, client: Client, { scopes, resources }: Asked): Asking {
  const { id, name, source } = client;
  return {
    client: { id, name, verified: source === "operator", documentHost: source === "document" ? hostOf(client) : null },
    scopes: scopes.map((scope) => ({ name: scope, sentence: settings.scopes.get(scope) ?? null })),
    resources,
  };
}
