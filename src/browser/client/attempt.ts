import { base64url } from "./base64url.ts";

/**
 * Creates a random `attempt` value. If you pass it to a method that sends an email, the email contains a code as well
 * as a link. Keep the value in this browser: `redeemCode` needs it together with the code.
 *
 * @example const attempt = newAttempt(); await auth.sendMagicLink({ email, attempt });
 */
export function newAttempt(): string {
  return base64url(crypto.getRandomValues(new Uint8Array(32)));
}
