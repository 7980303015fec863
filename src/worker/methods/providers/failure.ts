import { ApiError } from "../../../protocol/api-error.ts";
import type { ErrorCode } from "../../../protocol/errors.ts";
import type { Provider } from "./provider.ts";

const MAX_CAUSE = 400;

/** A refusal whose `cause` is one line for the operator's log. It may quote outsiders, so it is made harmless. */
export function failure(code: ErrorCode & `provider_${string}`, provider: Provider, cause: string): ApiError {
  const line = cause.slice(0, MAX_CAUSE).replace(/[\p{C}\p{Zl}\p{Zp}]+/gu, " ");
  return new ApiError(code, { cause: `${provider.id}: ${line}` });
}

/** The provider said no, or something that cannot be trusted. */
export function refused(provider: Provider, cause: string): ApiError {
  return failure("provider_refused", provider, cause);
}

/** The provider gave no answer. Trying again may help. */
export function unavailable(provider: Provider, cause: string): ApiError {
  return failure("provider_unavailable", provider, cause);
}
