import type { ErrorCode } from "../../protocol/errors.ts";
import { SESSION_LEVELS, type SigninLevel } from "../../protocol/names.ts";
import type { AccessRequirement } from "../../protocol/roles.ts";
import { isSecureUrl } from "../../protocol/url.ts";
import { createHttpBinding, requireBinding, type SplitkeyBinding } from "./binding.ts";
import { checkSession, type SignedInResult } from "./session.ts";

export interface CheckOptions {
  /**
   * What the session must satisfy. `user`: signed in. `full` (the default): the email address is also verified.
   * `fresh`: the user also signed in recently.
   */
  level?: SigninLevel;
  /** The name of the service binding. Defaults to `SPLITKEY`. */
  binding?: string;
  /** Splitkey's `PUBLIC_URL`, to call it over HTTP instead of through a service binding. */
  url?: string;
  /** Other origins whose forms may post to this app. The request's own origin is always allowed. */
  origins?: readonly string[];
}

export interface CookieOptions extends CheckOptions {
  /** Splitkey's `SERVICE_TOKEN`. With `url`, it is required to check a request that has only the cookie. */
  serviceToken?: string;
}

export type CheckResult = SignedInResult | ErrorCode;

/** Builds the two checks that the adapters share. Throws for an invalid option. A check may throw an `Outage`. */
export function createChecker({ level = "full", binding = "SPLITKEY", url, serviceToken, origins }: CookieOptions) {
  if (!SESSION_LEVELS.includes(level)) throw new Error(`level must be one of ${SESSION_LEVELS.join(", ")}.`);
  const httpBinding = url === undefined ? undefined : createHttpBinding(url, serviceToken);
  const getBinding = (env: unknown): SplitkeyBinding =>
    httpBinding ?? requireBinding(env, binding, ", or give the option url");

  return {
    origins: origins?.map(readOrigin) ?? [],

    async withKey(
      request: Request,
      env: unknown,
      key: string | undefined,
      requirement: AccessRequirement,
    ): Promise<CheckResult> {
      const splitkey = getBinding(env);
      if (!key) return "unauthenticated";
      return checkSession(request, requirement, (cookie) =>
        splitkey.verifySession({ ...requirement, cookie, key, level }),
      );
    },

    async withCookieOnly(request: Request, env: unknown, requirement: AccessRequirement): Promise<CheckResult> {
      const splitkey = getBinding(env);
      return checkSession(request, requirement, (cookie) =>
        splitkey.verifyNavigation({ ...requirement, cookie, level }),
      );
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
