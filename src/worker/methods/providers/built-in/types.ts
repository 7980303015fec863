import type { OptionsReader } from "../options.ts";
import type { Endpoints, ProviderDefinition } from "../provider.ts";

/** The operator's settings for one provider. */
export interface ProviderSetup {
  options: OptionsReader;
  publicUrl: string;
  issuer: string | undefined;
  secret: string | undefined;
  rejectSecret(fix: string): undefined;
}

/** A provider that is selected by its id alone. Its endpoints are fixed, so a login starts without discovery. */
export interface BuiltInProvider extends ProviderDefinition {
  server: Endpoints;
  secretIsOptional?: true;
  /** Reads the options that only this provider has, and returns the parts of the definition that they change. */
  configure?(setup: ProviderSetup): Partial<ProviderDefinition>;
}
