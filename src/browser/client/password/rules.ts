import type { BreachedRange, Config } from "../../../protocol/shapes.ts";
import { clientErrors } from "../../../protocol/texts/en/client.ts";
import type { Api } from "../api.ts";
import { clientError, SplitkeyError } from "../error.ts";

/** The result of `ratePassword`. */
export interface PasswordRating {
  /** The strength, from 0 (guessed at once) to 4 (strongest). */
  score: number;
  /** Why the password would be rejected. Absent if the password is acceptable. */
  problem?: "password_too_short" | "password_too_common";
}

/** A password with a lower score can be found within a million guesses. */
const MIN_SCORE = 2;

/**
 * Rates a new password, for example for a strength meter. This runs in the client, because the Worker never sees the
 * password.
 *
 * @example await ratePassword("ann@example.com", "password1", await client.config()) // { score: 0, problem: … }
 */
export async function ratePassword(email: string, password: string, config: Config): Promise<PasswordRating> {
  const text = password.normalize("NFC");
  if ([...text].length < config.password.minLength) return { score: 0, problem: "password_too_short" };

  const { strength } = await import("./strength.ts").catch((cause: unknown) => {
    throw clientError("network", { cause });
  });
  const known = [email.trim(), ...email.trim().split("@"), config.appName];
  const words = known.flatMap((whole) => [whole, ...whole.split(/[^\p{L}\p{N}]+/u)]);
  const score = strength(text, words.filter(Boolean));
  // zxcvbn's word lists and keyboard layouts are ASCII, so it cannot tell whether a fully non-ASCII password is common.
  return score < MIN_SCORE && /[ -~]/.test(text) ? { score, problem: "password_too_common" } : { score };
}

export async function requireGoodPassword(email: string, password: string, config: Config): Promise<void> {
  const { problem } = await ratePassword(email, password, config);
  if (!problem) return;
  const message = clientErrors[problem].replace("{minLength}", String(config.password.minLength));
  throw new SplitkeyError(problem, message, { field: "password" });
}

/**
 * Rejects a password that is known from a data breach. Only the first five hex digits of its SHA-1 hash are sent. If
 * the lookup fails, the password is accepted.
 */
export async function requireUnbreached(api: Api, password: string): Promise<void> {
  const digest = await crypto.subtle.digest("SHA-1", new TextEncoder().encode(password.normalize("NFC")));
  const hex = Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0"))
    .join("")
    .toUpperCase();
  const range = await api
    .call<BreachedRange>("POST", "/password/range", { prefix: hex.slice(0, 5) })
    .catch(() => undefined);
  if (range?.suffixes.includes(hex.slice(5))) throw clientError("password_breached", { field: "password" });
}
