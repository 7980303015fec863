import { asText, isTrue } from "../json.ts";
import type { Endpoints, ProviderDefinition } from "../provider.ts";
import type { BuiltInProvider, ProviderSetup } from "./types.ts";

const HOST = "https://login.microsoftonline.com";
const GUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
/** The tenant that holds every personal Microsoft account. */
const CONSUMER_TENANT = "9188040d-6c67-4c5b-b112-36a304b66dad";
const TENANT_ALIASES = ["common", "organizations", "consumers"];

export const microsoft: BuiltInProvider = {
  name: "Microsoft",
  server: tenantEndpoints("common"),
  scopes: ["openid", "email", "profile"],
  isIssuer: (issuer) => parseTenant(issuer) !== undefined,
  // The admin of any tenant can put any address in `email`. Only `xms_edov` says that the tenant owns the domain.
  // The claim is documented as a boolean, but also arrives as "1".
  isEmailVerified: ({ xms_edov }) => isTrue(xms_edov) || xms_edov === "1",
  // Microsoft guarantees that a subject is unique only within its tenant.
  readSubject: ({ tid, sub }) => asText(sub) && `${tid}:${sub}`,
  backdatesSeconds: 300,
  configure: (setup) => tenantDefinition(readTenant(setup)),
};

function readTenant({ options, issuer = "" }: ProviderSetup): string {
  const issuerTenant = parseTenant(issuer)?.toLowerCase();
  const tenant = options.text("tenant")?.toLowerCase() ?? issuerTenant ?? "common";
  if (issuerTenant && issuerTenant !== tenant)
    options.reject("tenant", "is not the tenant in issuer. Keep one of the two.");
  if (!GUID.test(tenant) && !TENANT_ALIASES.includes(tenant)) {
    options.reject(
      "tenant",
      `must be the Directory (tenant) ID from the app's overview, or ${TENANT_ALIASES.join(", ")}.`,
    );
  }
  return tenant;
}

function tenantDefinition(tenant: string): Partial<ProviderDefinition> {
  function allowsTenant(id: string): boolean {
    if (tenant === "organizations") return id !== CONSUMER_TENANT;
    return tenant === "common" || id === (tenant === "consumers" ? CONSUMER_TENANT : tenant);
  }
  return {
    server: tenantEndpoints(tenant),
    // A token's issuer contains the id of the user's own tenant, never `common`.
    isIssuer(issuer) {
      const id = parseTenant(issuer) ?? "";
      return GUID.test(id) && allowsTenant(id);
    },
    // All tenants share one key set, but a key in it may be restricted to one tenant.
    acceptsToken({ iss, tid }, key) {
      const id = asText(tid) ?? "";
      const keyIssuer = asText(key.issuer)?.replace(/\{tenantid\}/i, id) ?? iss;
      return GUID.test(id) && iss === tenantIssuer(id) && keyIssuer === iss;
    },
  };
}

function tenantEndpoints(tenant: string): Endpoints {
  return {
    issuer: tenantIssuer(tenant),
    authorization: `${HOST}/${tenant}/oauth2/v2.0/authorize`,
    token: `${HOST}/${tenant}/oauth2/v2.0/token`,
    keys: `${HOST}/${tenant}/discovery/v2.0/keys`,
    clientAuth: "client_secret_post",
  };
}

function tenantIssuer(tenant: string): string {
  return `${HOST}/${tenant}/v2.0`;
}

function parseTenant(issuer: string): string | undefined {
  const tenant = issuer.split("/")[3];
  return tenant && issuer === tenantIssuer(tenant) ? tenant : undefined;
}
