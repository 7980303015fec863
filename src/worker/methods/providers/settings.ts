import { DAY } from "../../../protocol/time.ts";
import type { SettingsReader } from "../../base/config/reader.ts";
import { BUILT_IN_PROVIDERS } from "./built-in/index.ts";
import { isJsonObject, type JsonObject } from "./json.ts";
import { createOptionsReader, type OptionsReader } from "./options.ts";
import { CLIENT_AUTH_METHODS, type Provider, type ProviderDefinition, secretName } from "./provider.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    providers: ReadonlyMap<string, Provider>;
  }
}

/** A provider's id is used in URL paths, in cookies and in the name of a secret. */
const PROVIDER_ID = /^[a-z0-9][a-z0-9-]{0,39}$/;
const EXAMPLE = '{"google": {"clientId": "…"}}';

/** Reads `OPENID_PROVIDERS`, and returns the providers by id in the configured order. */
export function readProviders(read: SettingsReader): ReadonlyMap<string, Provider> {
  const providers = new Map<string, Provider>();
  for (const [id, table] of Object.entries(read.table("OPENID_PROVIDERS") ?? {})) {
    if (!isJsonObject(table)) {
      read.reject("OPENID_PROVIDERS", `must give each provider a table under its id, as in ${EXAMPLE}.`);
    } else if (!PROVIDER_ID.test(id)) {
      const rule = "An id is up to 40 lower-case letters, digits and hyphens, such as google or acme-sso.";
      read.reject("OPENID_PROVIDERS", `has the id ${JSON.stringify(id)}. ${rule}`);
    } else {
      providers.set(id, readProvider(read, id, table));
    }
  }
  return providers;
}

function readProvider(read: SettingsReader, id: string, table: JsonObject): Provider {
  const options = createOptionsReader(read, id, table);
  const clientId = options.text("clientId") ?? options.reject("clientId", "is not set. Copy it from the provider.");
  const secret = read.text(secretName(id));
  const issuer = readIssuer(options);
  const builtIn = BUILT_IN_PROVIDERS.get(id);
  // With a different issuer, such as a self-hosted GitLab, only the display name of the built-in provider is used.
  const isBuiltIn =
    builtIn !== undefined && (!issuer || issuer === builtIn.server.issuer || !!builtIn.isIssuer?.(issuer));
  const publicUrl = URL.parse(read.text("PUBLIC_URL") ?? "")?.origin ?? "";
  const rejectSecret = (fix: string) => read.reject(secretName(id), fix);
  const definition = isBuiltIn
    ? { ...builtIn, ...builtIn.configure?.({ options, publicUrl, issuer, secret, rejectSecret }) }
    : customDefinition(options, builtIn?.name ?? id, issuer);

  const provider: Provider = {
    ...definition,
    id,
    name: options.text("name") ?? definition.name,
    clientId: clientId ?? "",
    secret,
    clientAuth: isBuiltIn ? undefined : options.choice("clientAuth", CLIENT_AUTH_METHODS),
    trustEmail: options.flag("trustEmail", isBuiltIn),
    idTokenLogin: options.flag("idTokenLogin", false),
    audiences: options.list("audiences"),
    maxAgeSeconds: options.integer("maxAgeSeconds", 0, DAY),
    exactIssuer: !isBuiltIn && options.flag("exactIssuer", false) ? options.text("issuer") : undefined,
  };
  rejectUnusableOptions(options, provider, definition.name);
  if (isBuiltIn && !secret && !builtIn.secretIsOptional && !provider.idTokenLogin) {
    rejectSecret(
      `is not set. Get it from ${definition.name} and set it with \`npx splitkey secret ${secretName(id)}\`.`,
    );
  }
  options.finish(secretName(id));
  return provider;
}

function rejectUnusableOptions(options: OptionsReader, provider: Provider, name: string): void {
  if (provider.fetchProfile) {
    const needsIdToken = `cannot be used: ${name} is plain OAuth here, with no ID token. Remove it.`;
    if (provider.maxAgeSeconds !== undefined) options.reject("maxAgeSeconds", needsIdToken);
    if (provider.idTokenLogin) options.reject("idTokenLogin", needsIdToken);
  }
  if (provider.audiences.length > 0 && !provider.idTokenLogin) {
    options.reject("audiences", "applies only to sign-in with an ID token. Set idTokenLogin to true, or remove it.");
  }
}

/**
 * Returns the issuer without a trailing slash. The URL of the discovery document is accepted too, because providers'
 * consoles often show that one.
 */
function readIssuer(options: OptionsReader): string | undefined {
  const url = options.url("issuer");
  if (url?.search || url?.hash) options.reject("issuer", "must be a URL with no ? or # part.");
  return url && (url.origin + url.pathname).replace(/(\/\.well-known\/openid-configuration)?\/*$/, "");
}

function customDefinition(options: OptionsReader, name: string, issuer: string | undefined): ProviderDefinition {
  const ids = [...BUILT_IN_PROVIDERS.keys()].join(", ");
  if (!issuer) options.reject("issuer", `is not set. Give the provider's issuer URL, or use one of the ids ${ids}.`);
  const usesFormPost = options.choice("responseMode", ["query", "form_post"]) === "form_post";
  return {
    name,
    server: issuer ?? "",
    scopes: ["openid", "email", "profile"],
    responseMode: usesFormPost ? "form_post" : undefined,
  };
}
