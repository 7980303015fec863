import type { BreachedRange } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { clientError } from "../error.ts";

/** Only the first five hex digits of the password's SHA-1 leave. If no answer comes, the password passes. */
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
