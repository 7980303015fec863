import type { ErrorCode } from "./errors.ts";
import type { Challenge } from "./shapes.ts";
import { errors, reasons } from "./texts/en/errors.ts";

interface Details {
  /** Picks closer wording from the catalogue. It is sent too, so that a client can translate it. */
  reason?: keyof typeof reasons;
  /** Wording for developers, such as what is wrong with a field. */
  message?: string;
  /** The body field at fault. */
  field?: string;
  /** What an OAuth endpoint answers in place of the code. */
  oauthError?: string;
  retryAfterSeconds?: number;
  challenge?: Challenge;
  /** The names of the settings at fault. Only `/health` sends them. */
  problems?: string[];
  /** For a `conflict` from D1: the name of the precondition, or the unique column, that aborted the batch. It is logged, never sent. */
  precondition?: string;
  /** For the operator's log. It is never sent. */
  cause?: unknown;
}

/**
 * The Worker's one exception: a request that gets an error reply.
 *
 * @example throw new Refusal("invalid_link");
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
 * For `.catch`, where losing a race has a better name than `conflict`.
 *
 * @example await commit(db, writes).catch(onConflict(new Refusal("last_login_method")));
 */
export function onConflict(instead: ApiError): (error: unknown) => never {
  return (error) => {
    throw isApiError(error, "conflict") ? instead : error;
  };
}

/** The name of the precondition that caused `error`, if one did. */
export function failedPrecondition(error: unknown): string | undefined {
  return error instanceof ApiError ? error.details.precondition : undefined;
}

/** Runs a call to an object, queue or limiter. Its failure is a 503: a 401 would make clients forget a good key. */
export async function orUnavailable<Result>(call: () => PromiseLike<Result>): Promise<Result> {
  try {
    return await call();
  } catch (cause) {
    throw new ApiError("unavailable", { cause });
  }
}
