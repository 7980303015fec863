import * as z from "zod/mini";
import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import type { CaptchaAction } from "../../../protocol/names.ts";
import type { Actor } from "../../base/service.ts";

const SITEVERIFY = "https://challenges.cloudflare.com/turnstile/v0/siteverify";

const Outcome = z.object({
  success: z.boolean(),
  hostname: z.optional(z.string()),
  action: z.optional(z.string()),
  "error-codes": z.optional(z.array(z.string())),
  metadata: z.optional(z.object({ result_with_testing_key: z.optional(z.boolean()) })),
});

/** Does nothing if Turnstile is not configured. If it is configured but unreachable, the request is rejected. */
export async function requireCaptcha(c: Actor, action: CaptchaAction, token: string | undefined): Promise<void> {
  const { turnstile, publicUrl, appOrigins, development } = c.settings;
  if (!turnstile) return;
  if (!token) throw new ApiError("captcha_failed", { field: "captcha" });

  const outcome = await orUnavailable(async () => {
    const body = new URLSearchParams({ secret: turnstile.secret, response: token, ...(c.ip && { remoteip: c.ip }) });
    const response = await fetch(SITEVERIFY, { method: "POST", body, signal: AbortSignal.timeout(5000) });
    if (response.status >= 500) throw new Error(`Turnstile answered ${response.status}`);
    return Outcome.parse(await response.json());
  });
  if (outcome["error-codes"]?.includes("invalid-input-secret")) {
    throw new ApiError("misconfigured", {
      cause: "Turnstile refuses TURNSTILE_SECRET. Copy it from the widget's page.",
    });
  }
  // A token that was solved on another site or for another form is not accepted. Cloudflare's test keys report neither.
  const isOurs = [publicUrl, ...appOrigins].some((origin) => new URL(origin).hostname === outcome.hostname);
  const isTestKey = development && outcome.metadata?.result_with_testing_key;
  if (!outcome.success || !(isTestKey || (isOurs && outcome.action === action))) {
    throw new ApiError("captcha_failed", { field: "captcha" });
  }
}
