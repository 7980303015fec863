import { ApiError } from "../../protocol/api-error.ts";

/** One line for the operator. Control characters are blanked, so that no outside text can forge another line. */
export function logFailure(what: string, error: unknown): void {
  const cause = error instanceof ApiError ? (error.cause ?? error.code) : error;
  const detail = cause instanceof Error && !(error instanceof ApiError) ? (cause.stack ?? cause) : cause;
  console.error(`${what}: ${detail}`.replace(/\p{Cc}+/gu, " "));
}
