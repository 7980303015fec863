import { WorkerEntrypoint } from "cloudflare:workers";
import { SESSION_LEVELS, type SigninLevel } from "../../protocol/names.ts";
import { issuerUrl } from "../../protocol/oauth.ts";
import type { TokenVerdict } from "../../protocol/oauth-shapes.ts";
import type { AccessRequirement } from "../../protocol/roles.ts";
import type { Verdict } from "../../protocol/shapes.ts";
import type { Env } from "../base/env.ts";
import { logFailure } from "../base/log.ts";
import type { Actor, Service } from "../base/service.ts";
import { checkWithKey, checkWithoutKey, type SessionCheck } from "../core/sessions/check.ts";
import { parseSessionCookies } from "../core/sessions/cookie.ts";
import { sessionVerdict } from "../core/sessions/verdict.ts";
import type { TokenQuestion } from "../features/bearer/check.ts";
import { tokenVerdict } from "../features/bearer/check.ts";
import { openService } from "./open.ts";

interface Question extends AccessRequirement {
  /** A `Cookie` header. */
  cookie: string | null | undefined;
  /** The default is `full`. */
  level?: SigninLevel;
}

/**
 * The methods that an app calls through its service binding. A check throws if storage is down. The app must answer
 * that with 503, never with 401.
 *
 * @example const { user } = await env.SPLITKEY.verifySession({ cookie, key });
 */
export class Splitkey extends WorkerEntrypoint<Env> {
  verifySession(question: Question & { key: string | null | undefined }): Promise<Verdict> {
    return verify(this.env, question, (c, cookies) => checkWithKey(c, cookies, question.key ?? null, question));
  }

  /** Checks the cookie alone, so another site can trigger it. Use it to render a page, and never to allow a change. */
  verifyNavigation(question: Question): Promise<Verdict> {
    return verify(this.env, question, checkWithoutKey);
  }

  /** Checks a bearer token. */
  verifyToken(question: TokenQuestion): Promise<TokenVerdict> {
    return withService(this.env, (service) => tokenVerdict(service, question, "backend"));
  }

  /** The URL that a protected resource publishes as its authorization server. */
  issuer(): Promise<string> {
    return withService(this.env, async ({ settings }) => issuerUrl(settings.publicUrl));
  }
}

async function verify(
  env: Env,
  question: Question,
  check: (c: Actor, cookies: string[], requirement: AccessRequirement) => Promise<SessionCheck>,
): Promise<Verdict> {
  const { cookie, level = "full" } = question;
  if (!SESSION_LEVELS.includes(level)) throw new TypeError(`level must be one of ${SESSION_LEVELS.join(", ")}.`);
  return withService(env, async (service) => {
    const session = await check(
      { ...service, ip: null },
      parseSessionCookies(cookie ?? null, service.settings),
      question,
    );
    return sessionVerdict(service, session, question);
  });
}

async function withService<Result>(env: Env, work: (service: Service) => Promise<Result>): Promise<Result> {
  try {
    return await work(await openService(env));
  } catch (error) {
    logFailure("A session could not be checked", error);
    throw new Error("Splitkey could not check the sign-in. Its log has the cause.");
  }
}
