import type { TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import type { Verdict } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";

export interface VerifyTokenRequest extends AccessRequirement {
  token: string;
  /** An access token is valid only if it was issued for this resource. */
  resource?: string;
  scopes?: readonly string[];
}

/** Sends an `undefined` org as `null`. JSON would drop the field, and the check would then pass for any user. */
function preserveOrg(request: AccessRequirement): AccessRequirement {
  return "org" in request ? { ...request, org: request.org ?? null } : request;
}

export function verifyMethods(api: Api) {
  return {
    /** For backends: checks the session cookie value and the key that came with a request. */
    verifySession: (request: { sid: string; key: string } & AccessRequirement): Promise<Verdict> =>
      api.call("POST", "/verify/session", preserveOrg(request)),

    /** Checks an API key or access token. It needs no session. `user` contains only what the token's scopes allow. */
    verifyToken: (request: VerifyTokenRequest): Promise<TokenVerdict> =>
      api.call("POST", "/verify/token", preserveOrg(request)),
  };
}
