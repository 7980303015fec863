import type { TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import type { Verdict } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";

export interface VerifyTokenRequest extends AccessRequirement {
  token: string;
  /** An access token passes only if this is one of its own. */
  resource?: string;
  scopes?: readonly string[];
}

/** JSON drops an `org` that is `undefined`, and the check would then pass for anyone. */
function preserveOrg(question: AccessRequirement): AccessRequirement {
  return "org" in question ? { ...question, org: question.org ?? null } : question;
}

export function verifyMethods(api: Api) {
  return {
    /** For a backend: judges the cookie value and key that came with a request. */
    verifySession: (question: { sid: string; key: string } & AccessRequirement): Promise<Verdict> =>
      api.call("POST", "/verify/session", preserveOrg(question)),

    /** Judges an API key or an access token. It needs no sign-in, and `user` holds only what the scopes allow. */
    verifyToken: (question: VerifyTokenRequest): Promise<TokenVerdict> =>
      api.call("POST", "/verify/token", preserveOrg(question)),
  };
}
