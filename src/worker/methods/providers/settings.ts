import { DAY } from "../../../protocol/time.ts";
import type { SettingsReader } from "../../base/config/reader.ts";
import { isClaims } from "./claims.ts";
import { createOptions, type Options } from "./options.ts";
import { CLIENT_AUTHS, type Claims, type Dialect, type Provider, secretName } from "./provider.ts";
import { READY_MADE } from "./ready-made/index.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    providers: ReadonlyMap<string, Provider>;
  }
}

/** An id goes into paths, cookies and the name of a secret. */
const ID = /^[a-z0-9][a-z0-9-]{0,39}$/;
const EXAMPLE = '{"google": {"clientId": "…"}}';

/** The providers of `OPENID_PROVIDERS` by id, in the order given. */
export function readProviders(read: SettingsReader): ReadonlyMap<string, Provider> {
  const providers = new Map<string, Provider>();
  for (const [id, table] of Object.entries(read.table("OPENID_PROVIDERS") ?? {})) {
    if (!isClaims(table)) {
      read.reject("OPENID_PROVIDERS", `must give each provider a table under its id, as in ${EXAMPLE}.`);
    } else if (!ID.test(id)) {
      const rule = "An id is up to 40 lower-case letters, digits and hyphens, such as google or acme-sso.";
      read.reject("OPENID_PROVIDERS", `has the id ${JSON.stringify(id)}. ${rule}`);
    } else {
      providers.set(id, readProvider(read, id, table));
    }
  }
  return providers;
}

function readProvider(read: SettingsReader, id: string, table: Claims): Provider {
  const options = createOptions(read, id, table);
  const clientId = options.text("clientId") ?? options.refuse("clientId", "is not set. Copy it from the provider.");
  const secret = read.text(secretName(id));
  const issuer = readIssuer(options);
  const kind = READY_MADE.get(id);
  // Under another issuer, such as a self-hosted GitLab, the name is all that is left of a ready-made provider.
  const isReadyMade = kind !== undefined && (!issuer || issuer === kind.server.issuer || !!kind.isIssuer?.(issuer));
  const publicUrl = URL.parse(read.text("PUBLIC_URL") ?? "")?.origin ?? "";
  const refuseSecret = (fix: string) => read.reject(secretName(id), fix);
  const dialect = isReadyMade
    ? { ...kind, ...kind.configure?.({ options, publicUrl, issuer, secret, refuseSecret }) }
    : customDialect(options, kind?.name ?? id, issuer);

  const provider: Provider = {
    ...dialect,
    id,
    name: options.text("name") ?? dialect.name,
    clientId: clientId ?? "",
    secret,
    clientAuth: isReadyMade ? undefined : options.choice("clientAuth", CLIENT_AUTHS),
    trustEmail: options.flag("trustEmail", isReadyMade),
    idTokenLogin: options.flag("idTokenLogin", false),
    audiences: options.list("audiences"),
    maxAgeSeconds: options.integer("maxAgeSeconds", 0, DAY),
    exactIssuer: !isReadyMade && options.flag("exactIssuer", false) ? options.text("issuer") : undefined,
  };
  if (provider.maxAgeSeconds !== undefined && provider.fetchPerson) {
    options.refuse(
      "maxAgeSeconds",
      `cannot be used: ${dialect.name} is plain OAuth here, with no ID token. Remove it.`,
    );
  }
  if (provider.idTokenLogin && provider.fetchPerson) {
    options.refuse("idTokenLogin", `cannot be used: ${dialect.name} is plain OAuth here, with no ID token. Remove it.`);
  }
  if (provider.audiences.length > 0 && !provider.idTokenLogin) {
    options.refuse("audiences", "counts only for sign-in with an ID token. Set idTokenLogin to true, or remove it.");
  }
  if (isReadyMade && !secret && !kind.secretIsOptional && !provider.idTokenLogin) {
    refuseSecret(`is not set. Get it from ${dialect.name} and set it with \`npx splitkey secret ${secretName(id)}\`.`);
  }
  options.close(secretName(id));
  return provider;
}

/** Without a final slash. The URL of the discovery document, which consoles often show, is taken too. */
function readIssuer(options: Options): string | undefined {
  const url = options.url("issuer");
  if (url?.search || url?.hash) options.refuse("issuer", "must be a URL with no ? or # part.");
  return url && (url.origin + url.pathname).replace(/(\/\.well-known\/openid-configuration)?\/*$/, "");
}

function customDialect(options: Options, name: string, issuer: string | undefined): Dialect {
  const ids = [...READY_MADE.keys()].join(", ");
  if (!issuer) options.refuse("issuer", `is not set. Give the provider's issuer URL, or use one of the ids ${ids}.`);
  const isPosted = options.choice("responseMode", ["query", "form_post"]) === "form_post";
  return {
    name,
    server: issuer ?? "",
    scopes: ["openid", "email", "profile"],
    responseMode: isPosted ? "form_post" : undefined,
  };
}
