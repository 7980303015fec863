/**
 * Checks the parameters that a provider sends to the callback URL.
 *
 * `validateAuthResponse` of oauth4webapi is not used. It accepts only one issuer, where Google and Microsoft have
 * several, and it treats an empty `iss` as absent. It also checks `iss` before `error`, so a cancelled login could be
 * reported as a failed one.
 */

import { matchesIssuer } from "./discovery.ts";
import { providerError, providerRefused, providerUnavailable } from "./errors.ts";
import type { Endpoints, Provider } from "./provider.ts";

/** The error codes of RFC 6749 §4.1.2.1, and Apple's own code for a cancelled login. */
const CANCELLED_ERRORS = ["access_denied", "user_cancelled_authorize"];
const UNAVAILABLE_ERRORS = ["server_error", "temporarily_unavailable"];

export function throwIfCallbackError(provider: Provider, callback: URLSearchParams): void {
  const error = callback.get("error");
  if (error === null) return;
  const cause = `the callback says ${[error, callback.get("error_description")].filter(Boolean).join(": ")}`;
  if (CANCELLED_ERRORS.includes(error)) throw providerError("provider_cancelled", provider, cause);
  if (UNAVAILABLE_ERRORS.includes(error)) throw providerUnavailable(provider, cause);
  throw providerRefused(provider, cause);
}

/**
 * Returns the callback's authorization code. A code from another issuer is rejected, because it would be sent to
 * the wrong token endpoint (RFC 9207 §2.4).
 */
export function readAuthorizationCode(provider: Provider, endpoints: Endpoints, callback: URLSearchParams): string {
  const issuers = callback.getAll("iss");
  if (issuers.length === 0 && endpoints.alwaysSendsIssuer) throw providerRefused(provider, "the callback has no iss");
  if (!issuers.every((iss) => matchesIssuer(provider, endpoints, iss))) {
    throw providerRefused(provider, `the callback is from another issuer, ${issuers.join(", ")}`);
  }
  const [code, ...otherCodes] = callback.getAll("code");
  if (!code || otherCodes.length > 0) throw providerRefused(provider, "the callback does not have exactly one code");
  return code;
}
