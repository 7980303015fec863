import type { ErrorCode } from "../../protocol/errors.ts";
import type { Challenge } from "../../protocol/shapes.ts";
import { clientErrors } from "../../protocol/texts/en/client.ts";

/** The error codes that the client raises itself, in addition to the API's. */
export type ClientErrorCode = keyof typeof clientErrors;

interface Details {
  status?: number;
  field?: string;
  reason?: string;
  retryAfterSeconds?: number;
  challenge?: Challenge;
  cause?: unknown;
}

/**
 * The error that client methods reject with. Branch on `code`. `message` is an English sentence that can be shown to
 * users.
 *
 * @example if (error instanceof SplitkeyError && error.challenge) askForCode(error.challenge);
 */
export class SplitkeyError extends Error {
  override readonly name = "SplitkeyError";
  /** A stable code that identifies the error. */
  readonly code: ErrorCode | ClientErrorCode;
  /** The HTTP status, if a response was received. */
  readonly status: number | undefined;
  /** The argument that caused the error, such as `email` or `password`. */
  readonly field: string | undefined;
  /** Identifies a more specific cause than `code`. Use it to translate `message`. */
  readonly reason: string | undefined;
  /** How long to wait before retrying, from the `Retry-After` header. */
  readonly retryAfterSeconds: number | undefined;
  /** Set when `code` is `second_factor_required`. Pass it to `secondFactor`. */
  readonly challenge: Challenge | undefined;

  constructor(code: ErrorCode | ClientErrorCode, message: string, details: Details = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = details.status;
    this.field = details.field;
    this.reason = details.reason;
    this.retryAfterSeconds = details.retryAfterSeconds;
    this.challenge = details.challenge;
  }
}

export function clientError(code: ClientErrorCode, details?: Details): SplitkeyError {
  return new SplitkeyError(code, clientErrors[code], details);
}

export function hasCode(error: unknown, code: SplitkeyError["code"]): error is SplitkeyError {
  return error instanceof SplitkeyError && error.code === code;
}
