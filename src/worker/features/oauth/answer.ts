import { issuerAt } from "../../../protocol/oauth.ts";
import type { Service } from "../../base/service.ts";
import type { AuthorizationData } from "../../core/tokens/kinds.ts";
import { withQuery } from "./rfc.ts";

/** Where the browser takes the answer. `iss` tells a client with several providers whose it is (RFC 9207 §2). */
export function answerUrl(
  { settings }: Service,
  { redirectUri, state }: Pick<AuthorizationData, "redirectUri" | "state">,
  answer: { code?: string; error?: string; description?: string },
): string {
  const { code, error, description: error_description } = answer;
  return withQuery(redirectUri, { code, error, error_description, state, iss: issuerAt(settings.publicUrl) });
}
