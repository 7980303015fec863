import { type HashParameters, MAX_COST, MIN_COST } from "../../../protocol/password.ts";
import { errors } from "../../../protocol/texts/en/errors.ts";
import { base64url } from "../base64url.ts";
import { clientError, SplitkeyError } from "../error.ts";
import { readEmail, readUsername } from "../input.ts";
import { runArgon2 } from "./thread.ts";

/**
 * Computes the `passwordHash` that the API accepts instead of a password. The client's methods call this for you.
 *
 * @example await hashPassword("ann@example.com", "correct horse battery staple", (await client.config()).password)
 */
export async function hashPassword(email: string, password: string, parameters: HashParameters): Promise<string> {
  return hashWithName(readEmail(email), password, parameters);
}

/**
 * Like `hashPassword`, but salted with a username. The result is the API's `usernamePasswordHash`, and also the
 * `passwordHash` for signing in by username.
 */
export async function hashUsernamePassword(
  username: string,
  password: string,
  parameters: HashParameters,
): Promise<string> {
  return hashWithName(readUsername(username), password, parameters);
}

/** `name` is the canonical form of an email address or a username. */
export async function hashWithName(name: string, password: string, parameters: HashParameters): Promise<string> {
  if (!password) throw new SplitkeyError("password_required", errors.password_required, { field: "password" });
  // Reject weak parameters: a server that could request a cheap hash could use it to guess the password.
  if (!isSafe(parameters)) throw clientError("unsafe_parameters");

  const encoder = new TextEncoder();
  const salt = await crypto.subtle.digest("SHA-256", encoder.encode(name + parameters.salt));
  const hash = await runArgon2({
    password: encoder.encode(password.normalize("NFC")),
    salt: new Uint8Array(salt),
    memoryKiB: parameters.memoryKiB,
    iterations: parameters.iterations,
  });
  return base64url(hash);
}

function isSafe(parameters: HashParameters): boolean {
  const inRange = (cost: keyof typeof MIN_COST): boolean =>
    Number.isInteger(parameters[cost]) && parameters[cost] >= MIN_COST[cost] && parameters[cost] <= MAX_COST[cost];
  return Boolean(parameters.salt) && inRange("memoryKiB") && inRange("iterations");
}
