import { ApiError } from "../../protocol/api-error.ts";

/** Logs one line. Control characters become spaces, so that outside text cannot forge another log line. */
export function logFailure(what: string, error: unknown): void {
  const cause = error instanceof ApiError ? (error.cause ?? error.code) : error;
  const detail = cause instanceof Error && !(error instanceof ApiError) ? (cause.stack ?? cause) : cause;
  console.error(`${what}: ${detail}`.replace(/\p{Cc}+/gu, " "));
}
