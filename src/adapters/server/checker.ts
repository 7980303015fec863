import type { ErrorCode } from "../../protocol/errors.ts";
import { isSecureUrl } from "../../protocol/loopback.ts";
import { SESSION_LEVELS, type SigninLevel } from "../../protocol/names.ts";
import type { AccessRequirement } from "../../protocol/roles.ts";
import { judge, type Passed } from "./judge.ts";
import { bindingIn, httpVerifier, type SplitkeyBinding } from "./verifier.ts";

export interface CheckOptions {
  /** `full` by default: signed in, with a verified address. */
  level?: SigninLevel;
  /** The service binding's name, `SPLITKEY` by default. */
  binding?: string;
  /** Splitkey's `PUBLIC_URL`, to ask over HTTP in place of a service binding. */
  url?: string;
  /** The origins whose forms may post here, beside the request's own. */
  origins?: readonly string[];
}

export interface CookieOptions extends CheckOptions {
  /** Splitkey's `SERVICE_TOKEN`. With `url`, a check without the key needs it. */
  serviceToken?: string;
}

export type Outcome = Passed | ErrorCode;

/** The two checks that every adapter is made of. A wrong option is thrown at once, and an outage as an `Outage`. */
export function createChecker({ level = "full", binding = "SPLITKEY", url, serviceToken, origins }: CookieOptions) {
  if (!SESSION_LEVELS.includes(level)) throw new Error(`level must be one of ${SESSION_LEVELS.join(", ")}.`);
  const overHttp = url === undefined ? undefined : httpVerifier(url, serviceToken);
  const verifier = (env: unknown): SplitkeyBinding => overHttp ?? bindingIn(env, binding, ", or give the option url");

  return {
    origins: origins?.map(readOrigin) ?? [],

    async withKey(request: Request, env: unknown, key: string | undefined, need: AccessRequirement): Promise<Outcome> {
      const splitkey = verifier(env);
      return key
        ? judge(request, need, (cookie) => splitkey.verifySession({ ...need, cookie, key, level }))
        : "unauthenticated";
    },

    async withCookieAlone(request: Request, env: unknown, need: AccessRequirement): Promise<Outcome> {
      const splitkey = verifier(env);
      return judge(request, need, (cookie) => splitkey.verifyNavigation({ ...need, cookie, level }));
    },
  };
}

export function requireServiceToken({ url, serviceToken }: CookieOptions): void {
  if (url && !serviceToken) throw new Error("With url, give Splitkey's SERVICE_TOKEN as serviceToken.");
}

function readOrigin(value: string): string {
  if (URL.canParse(value) && isSecureUrl(new URL(value))) return new URL(value).origin;
  throw new Error(`origins takes full https:// URLs (http:// only on localhost), not "${value}".`);
}
