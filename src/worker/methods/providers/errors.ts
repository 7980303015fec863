import { ApiError } from "../../../protocol/api-error.ts";
import type { ErrorCode } from "../../../protocol/errors.ts";
import type { Provider } from "./provider.ts";

const MAX_CAUSE_LENGTH = 400;

/**
 * Creates an error whose `cause` is one line for the operator's log. The cause may quote untrusted text, so it is
 * truncated, and control characters and line breaks are replaced.
 */
export function providerError(code: ErrorCode & `provider_${string}`, provider: Provider, cause: string): ApiError {
  const line = cause.slice(0, MAX_CAUSE_LENGTH).replace(/[\p{C}\p{Zl}\p{Zp}]+/gu, " ");
  return new ApiError(code, { cause: `${provider.id}: ${line}` });
}

/** The provider rejected the request, or sent a response that cannot be trusted. */
export function providerRefused(provider: Provider, cause: string): ApiError {
  return providerError("provider_refused", provider, cause);
}

/** The provider did not respond, or is having problems. Trying again may help. */
export function providerUnavailable(provider: Provider, cause: string): ApiError {
  return providerError("provider_unavailable", provider, cause);
}
