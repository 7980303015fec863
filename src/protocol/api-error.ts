import type { ErrorCode } from "./errors.ts";
import type { Challenge } from "./shapes.ts";
import { errors, reasons } from "./texts/en/errors.ts";

interface Details {
  /**
   * Selects a more specific message from the catalogue. The reply includes it, so that a client can translate the
   * message.
   */
  reason?: keyof typeof reasons;
  /** A message for developers, such as what is wrong with a field. */
  message?: string;
  /** The request field that caused the error. */
  field?: string;
  /** The error that an OAuth endpoint returns instead of `code`. */
  oauthError?: string;
  retryAfterSeconds?: number;
  challenge?: Challenge;
  /** The names of the invalid settings. Only `/health` sends them. */
  problems?: string[];
  /** For a `conflict` from D1: the name of the precondition, or the unique column, that aborted the batch. It is logged, never sent. */
  precondition?: string;
  /** For the operator's log. It is never sent. */
  cause?: unknown;
}

/**
 * Throw this to answer a request with an error.
 *
 * @example throw new ApiError("invalid_link");
 */
export class ApiError extends Error {
  readonly code: ErrorCode;
  readonly details: Details;

  constructor(code: ErrorCode, details: Details = {}) {
    super(details.message ?? (details.reason ? reasons[details.reason] : errors[code]), { cause: details.cause });
    this.code = code;
    this.details = details;
  }
}

export function isApiError(error: unknown, code: ErrorCode): error is ApiError {
  return error instanceof ApiError && error.code === code;
}

/**
 * Returns a `.catch` handler that replaces a `conflict` error with a more specific one.
 *
 * @example await commit(db, writes).catch(onConflict(new ApiError("last_login_method")));
 */
export function onConflict(replacement: ApiError): (error: unknown) => never {
  return (error) => {
    throw isApiError(error, "conflict") ? replacement : error;
  };
}

/** The name of the precondition that caused `error`, if one did. */
export function failedPrecondition(error: unknown): string | undefined {
  return error instanceof ApiError ? error.details.precondition : undefined;
}

/**
 * Calls a Durable Object, queue or rate limiter, and turns any failure into a 503. A 401 would make clients discard a
 * valid session key.
 */
export async function orUnavailable<Result>(call: () => PromiseLike<Result>): Promise<Result> {
  try {
    return await call();
  } catch (cause) {
    throw new ApiError("unavailable", { cause });
  }
}
