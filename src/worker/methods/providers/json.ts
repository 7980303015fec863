/** Helpers that narrow untrusted JSON, such as a provider's response or the claims of an ID token. */

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns the value if it is a JSON object, and an empty object otherwise. */
export function asObject(value: unknown): JsonObject {
  return isJsonObject(value) ? value : {};
}

/** Returns the value if it is a non-empty string. */
export function asText(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** Returns `undefined` if the text is not valid JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Apple and Cognito send booleans as strings, so a truthiness check would accept `"false"`. */
export function isTrue(value: unknown): boolean {
  return value === true || value === "true";
}

/** Joins the parts of a user's name, skipping those that are missing. */
export function joinName(...parts: unknown[]): string | undefined {
  return parts.filter(asText).join(" ") || undefined;
}
