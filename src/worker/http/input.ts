import type * as z from "zod/mini";
import en from "zod/v4/locales/en.js";
import { ApiError } from "../../protocol/api-error.ts";

const MAX_BODY_BYTES = 64 * 1024;
const { localeError } = en();

/** `Content-Length` may be missing, so the bytes are counted as they arrive. */
export async function readText(request: Request): Promise<string> {
  if (Number(request.headers.get("Content-Length")) > MAX_BODY_BYTES) throw new ApiError("too_large");
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });
  let text = "";
  let bytes = 0;
  try {
    for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
      bytes += chunk.byteLength;
      if (bytes > MAX_BODY_BYTES) break;
      text += decoder.decode(chunk, { stream: true });
    }
    if (bytes <= MAX_BODY_BYTES) return text + decoder.decode();
  } catch {
    throw new ApiError("invalid_request", {
      message: "The body is cut short, or is not UTF-8. Send it again as UTF-8.",
    });
  }
  throw new ApiError("too_large");
}

/** An empty body is read as `{}`, so that the error names the first missing field. */
export function parseJson(request: Request, text: string): unknown {
  if (!text) return {};
  // Another site cannot send this content type without a CORS preflight.
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get("Content-Type") ?? "")) {
    throw new ApiError("unsupported_media_type");
  }
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError("invalid_request", { message: "The body is not valid JSON. Check its quotes and commas." });
  }
}

/** An empty parameter, as in `?cursor=`, is treated as missing. */
export function readQuery(request: Request): Record<string, string> {
  return Object.fromEntries([...new URL(request.url).searchParams].filter(([, value]) => value.trim()));
}

/** Throws for the first invalid field. The error never quotes the value, which may be a secret. */
export function parse(schema: z.ZodMiniType, input: unknown): unknown {
  const result = schema.safeParse(input, {
    error: (issue) => (issue.input === undefined ? "is missing" : `is not valid (${localeError(issue)})`),
  });
  if (result.success) return result.data;
  // Zod reports a rule that spans fields last, so sort the issues back into the order of the fields.
  const order = "shape" in schema ? Object.keys(Object(schema.shape)) : [];
  const place = ({ path }: z.core.$ZodIssue): number => order.indexOf(String(path[0]));
  const issue = result.error.issues.reduce((first, next) => (place(next) < place(first) ? next : first));
  const field = issue.path.join(".");
  if (!field) throw new ApiError("invalid_request", { message: "The body must be a JSON object." });
  if (issue.code === "custom" && issue.params?.code) {
    throw new ApiError(issue.params.code, { field, reason: issue.params.reason });
  }
  throw new ApiError("invalid_request", { field, message: `"${field}" ${issue.message}. Correct it and try again.` });
}
