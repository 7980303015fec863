import { SplitkeyError } from "../../client/index.ts";
import { config } from "./site.ts";
import { locale, lookUp, t } from "./texts.ts";

/** An error detected by the page itself. Its message is already translated. */
export class FormError extends Error {
  readonly field: string | undefined;

  constructor(message: string, field?: string) {
    super(message);
    this.field = field;
  }
}

export interface Problem {
  message: string;
  field?: string;
}

/** Turns any error into a translated message for the user. */
export function describeError(error: unknown): Problem {
  if (error instanceof FormError) return error;
  if (error instanceof SplitkeyError) return { message: translate(error), field: error.field };
  reportError(error);
  return { message: t.errors.internal };
}

function translate({ code, reason, retryAfterSeconds, status, message }: SplitkeyError): string {
  if (status === 429 && retryAfterSeconds && reason !== "codesUsedUp") {
    return `${t.pages.tryAgainAt(formatWait(retryAfterSeconds))} ${lookUp(t.reasons, reason) ?? ""}`.trim();
  }
  if (code === "password_too_short") {
    return t.clientErrors[code].replace("{minLength}", String(config.password.minLength));
  }
  return lookUp(t.reasons, reason) ?? lookUp(t.errors, code) ?? lookUp(t.clientErrors, code) ?? message;
}

/** Rounds up, so that a user who waits for the stated time is no longer rate limited. */
function formatWait(seconds: number): string {
  const relative = new Intl.RelativeTimeFormat(locale);
  if (seconds < 60) return relative.format(Math.ceil(seconds), "second");
  if (seconds <= 5400) return relative.format(Math.ceil(seconds / 60), "minute");
  return relative.format(Math.ceil(seconds / 3600), "hour");
}
