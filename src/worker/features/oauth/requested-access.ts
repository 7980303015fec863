/** The scopes and resources that a client requests, and how the consent page shows them. */
import { canonicalResource, OPENID_SCOPES, splitOnSpaces } from "../../../protocol/oauth.ts";
import type { Asking } from "../../../protocol/oauth-shapes.ts";
import type { Service } from "../../base/service.ts";
import { type Client, displayHost } from "./clients/store.ts";
import { type Form, oauthError } from "./endpoint.ts";

export interface RequestedAccess {
  scopes: string[];
  resources: string[];
}

export function supportedScopes({ settings, features }: Service): string[] {
  const fromFeatures = features.flatMap((feature) => feature.scopes?.(settings) ?? []);
  return [...OPENID_SCOPES, ...fromFeatures, ...settings.scopes.keys()];
}

/**
 * RFC 6749 §3.3 lets a server apply default scopes and grant fewer than were requested, so unknown scopes are ignored.
 */
export function readRequestedAccess(service: Service, form: Form): RequestedAccess {
  const resources = readResources(form, service.settings.oauth.resources);
  const requested = splitOnSpaces(form.get("scope"));
  if (requested.length > 0) {
    const supported = supportedScopes(service);
    return { scopes: requested.filter((scope) => supported.includes(scope)), resources };
  }
  const defaultScopes = resources.length > 0 ? [...service.settings.scopes.keys()] : ["openid"];
  return { scopes: defaultScopes, resources };
}

/** Reads the resource indicators (RFC 8707 §2). */
export function readResources(form: Form, allowed: string[]): string[] {
  const resources = form.all("resource").map((input) => canonicalResource(input) ?? "");
  if (resources.every((resource) => allowed.includes(resource))) return [...new Set(resources)];
  throw oauthError("invalid_target", "The resource is not in OAUTH_RESOURCES, or the user did not approve it.");
}

export function describeRequest({ settings }: Service, client: Client, { scopes, resources }: RequestedAccess): Asking {
  const { id, name, source } = client;
  return {
    client: {
      id,
      name,
      verified: source === "operator",
      documentHost: source === "document" ? displayHost(client) : null,
    },
    scopes: scopes.map((scope) => ({ name: scope, sentence: settings.scopes.get(scope) ?? null })),
    resources,
  };
}
