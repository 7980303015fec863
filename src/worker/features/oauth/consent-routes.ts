/**
 * The two routes that the consent page calls. These calls carry both the cookie and the session key, so this is where
 * an authorization request is approved or denied.
 */
import * as z from "zod/mini";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { ConsentRequest } from "../../../protocol/oauth-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { type ActiveSession, checkRequest, isFresh } from "../../core/sessions/check.ts";
import { lacksSecondFactor } from "../../core/sessions/factors.ts";
import type { TokenRef } from "../../core/tokens/kinds.ts";
import { consumeToken, peekToken } from "../../core/tokens/stubs.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { bearerText } from "../bearer/text.ts";
import { authorizationResponseUrl, mayRedirectWithoutClick } from "./authorization-response.ts";
import { displayDestination, isLocalUri, matchesRegisteredUri } from "./clients/redirect-uri.ts";
import { type Client, findClient } from "./clients/store.ts";
import { type Consent, consentCovers, listConsents, requiredConsent } from "./consent-store.ts";
import { createGrant, requestExpiredError } from "./grants/create.ts";
import { describeRequest } from "./requested-access.ts";
import type { AuthorizationData } from "./token-kinds.ts";

const request = z.pipe(
  z.string(),
  z.transform((input): TokenRef => {
    const [id = "", key = ""] = input.trim().split(".");
    return { id, key };
  }),
);

export const inspectRequest = route({
  method: "POST",
  path: "/oauth/request",
  level: "public",
  summary: "Describe an authorization request and the consent page's next step. The request is not consumed.",
  limited: "separately",
  body: z.object({ request }),
  reply: ConsentRequest,
  async handle(c, { body }) {
    const checked = await checkRequest(c);
    const hasFullAccess = typeof checked !== "string" && checked.user.emailVerified && !lacksSecondFactor(c, checked);
    const { authorization, client, step, needsFresh, failure } = await evaluateRequest(
      c,
      body.request,
      hasFullAccess ? checked : undefined,
    );
    const reply: ConsentRequest = {
      ...describeRequest(c, client, authorization),
      step,
      needsFresh,
      loginHint: authorization.loginHint ?? null,
      destination: displayDestination(authorization.redirectUri),
      isLocal: isLocalUri(authorization.redirectUri),
    };
    if (!failure) return reply;
    return {
      ...reply,
      url: authorizationResponseUrl(c, authorization, failure),
      error: failure.description ?? failure.error,
    };
  },
});

export const answerRequest = route({
  method: "POST",
  path: "/oauth/consent",
  level: "full",
  summary: "Approve or deny an authorization request, and return the URL to redirect to.",
  body: z.object({ request, allow: z.boolean() }),
  reply: z.extend(Success, { url: z.string() }),
  async handle(c, { body, ...session }) {
    const evaluation = await evaluateRequest(c, body.request, session);
    const { authorization, client, consent, needsFresh } = evaluation;
    const failure = evaluation.failure ?? (body.allow ? undefined : { error: "access_denied" });
    if (!failure && needsFresh) throw new ApiError("fresh_login_required");
    await consumeToken(c.env.AUTH_TOKENS, body.request, "authorization").catch(rethrowAsRequestExpired);
    if (failure) return { ...SUCCESS, url: authorizationResponseUrl(c, authorization, failure) };

    const { scopes, resources, challenge, redirectUri, nonce } = authorization;
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const text = bearerText("code", tokenId);
    const code = { digest: await sha256(text), challenge, redirectUri, nonce };
    await createGrant(c, session, { tokenId, client, consent, scopes, resources, code });
    return { ...SUCCESS, url: authorizationResponseUrl(c, authorization, { code: text }) };
  },
});

interface Evaluation extends Pick<ConsentRequest, "step" | "needsFresh"> {
  authorization: AuthorizationData;
  client: Client;
  consent?: Consent;
  /** The error response for the client, if the request cannot be approved. */
  failure?: { error: string; description?: string };
}

async function evaluateRequest(
  c: RequestContext,
  ref: TokenRef,
  session: ActiveSession | undefined,
): Promise<Evaluation> {
  const authorization: AuthorizationData = await peekToken(c.env.AUTH_TOKENS, ref, ["authorization"]).catch(
    rethrowAsRequestExpired,
  );
  const client = await findClient(c, authorization.clientId);
  if (!client || !matchesRegisteredUri(authorization.redirectUri, client.redirectUris)) throw requestExpiredError();
  if (authorization.refusal) {
    return { authorization, client, step: "refused", needsFresh: false, failure: authorization.refusal };
  }

  const [consent] = session ? await listConsents(c.env.DB, session.user, client.id) : [];
  const isCovered = consentCovers(consent, requiredConsent(client, authorization, authorization.redirectUri));
  const step = chooseStep(authorization, client, isCovered, session);
  // A new consent needs a recent sign-in, so that a stolen session cannot be turned into a long-lived token.
  const isNewConsent = !client.firstParty && !isCovered;
  const needsFresh = step === "sign-in-again" || (isNewConsent && !!session && !isFresh(session.token));
  const mustFail = step === "leave" || (step !== "allow" && authorization.prompt.includes("none"));
  if (!mustFail) return { authorization, client, consent, step, needsFresh };
  // OpenID Core §3.1.2.6.
  const failure = { error: step === "ask" ? "consent_required" : "login_required" };
  const mayRedirect = mayRedirectWithoutClick(client, authorization.redirectUri, consent);
  return { authorization, client, step: mayRedirect ? "leave" : "refused", needsFresh, failure };
}

function chooseStep(
  { signedInSince = 0, expected, prompt, redirectUri }: AuthorizationData,
  client: Client,
  isCovered: boolean,
  session: ActiveSession | undefined,
): Evaluation["step"] {
  if (!session) return "sign-in";
  const { user, token } = session;
  if (token.signedInAt < signedInSince) return "sign-in-again";
  // OpenID Core §3.1.2.2.
  if (expected && expected.uid !== user.uid) return token.signedInAt < expected.since ? "sign-in-again" : "leave";
  if (prompt.includes("consent") || prompt.includes("select_account")) return "ask";
  // RFC 8252 §8.6: any program on the device can impersonate a public client with a local redirect URI.
  const canBeImpersonated = !client.secretDigest && isLocalUri(redirectUri);
  return client.firstParty || (isCovered && !canBeImpersonated) ? "allow" : "ask";
}

function rethrowAsRequestExpired(error: unknown): never {
  throw isApiError(error, "invalid_link") ? requestExpiredError() : error;
}
