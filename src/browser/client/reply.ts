import type { ErrorReply } from "../../protocol/shapes.ts";
import { clientError, SplitkeyError } from "./error.ts";

/** Returns the body of a successful response. Throws a `SplitkeyError` for any other response. */
export async function readReply<Reply>(response: Response): Promise<Reply> {
  const { status } = response;
  if (response.ok) {
    const body = await readObject(response);
    if (body) return body as Reply;
    throw clientError("unexpected_reply", { status });
  }
  const retryAfterSeconds = Number(response.headers.get("Retry-After")) || undefined;
  const reply = await readErrorReply(response);
  if (!reply) throw clientError("unexpected_reply", { status, retryAfterSeconds });
  const { code, message, reason } = reply.error;
  // Report the field by the caller's name for it: `password` rather than the API's `passwordHash`.
  const field = reply.error.field?.replace(/Hash$/, "");
  throw new SplitkeyError(code, message, { status, field, reason, retryAfterSeconds, challenge: reply.challenge });
}

/** Returns `undefined` if the error is not in Splitkey's format, such as a proxy's error page. */
export async function readErrorReply(response: Response): Promise<ErrorReply | undefined> {
  const body: Partial<ErrorReply> | undefined = await readObject(response);
  return typeof body?.error?.code === "string" ? (body as ErrorReply) : undefined;
}

async function readObject(response: Response): Promise<object | undefined> {
  const body: unknown = await response.json().catch(() => undefined);
  return typeof body === "object" && body !== null ? body : undefined;
}
