/** The consent page's two calls. They have cookie and key, so this is where a request is decided. */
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
import { answerUrl, needsNoClick } from "./answer.ts";
import { showAsked } from "./asked.ts";
import { destinationOf, isAmong, isLocal } from "./clients/redirect-uri.ts";
import { type Client, findClient } from "./clients/store.ts";
import { type Consent, covers, listConsents, toAllow } from "./consents.ts";
import { openGrant, requestOver } from "./grants/open.ts";
import type { AuthorizationData } from "./token-kinds.ts";

const request = z.pipe(
  z.string(),
  z.transform((typed): TokenRef => {
    const [id = "", key = ""] = typed.trim().split(".");
    return { id, key };
  }),
);

export const inspectRequest = route({
  method: "POST",
  path: "/oauth/request",
  level: "public",
  summary: "Tell what a client asks for, and what the page must do next. It spends nothing.",
  limited: "apart",
  body: z.object({ request }),
  reply: ConsentRequest,
  async handle(c, { body }) {
    const checked = await checkRequest(c);
    const isFull = typeof checked !== "string" && checked.user.emailVerified && !lacksSecondFactor(c, checked);
    const { asked, client, step, needsFresh, refusal } = await weigh(c, body.request, isFull ? checked : undefined);
    return {
      ...showAsked(c, client, asked),
      ...{ step, needsFresh, loginHint: asked.loginHint ?? null },
      ...{ destination: destinationOf(asked.redirectUri), isLocal: isLocal(asked.redirectUri) },
      ...(refusal && { url: answerUrl(c, asked, refusal), error: refusal.description ?? refusal.error }),
    };
  },
});

export const answerRequest = route({
  method: "POST",
  path: "/oauth/consent",
  level: "full",
  summary: "Allow or deny a client's request, and give the URL to go to.",
  body: z.object({ request, allow: z.boolean() }),
  reply: z.extend(Success, { url: z.string() }),
  async handle(c, { body, ...signin }) {
    const { asked, client, consent, needsFresh, ...weighed } = await weigh(c, body.request, signin);
    const refusal = weighed.refusal ?? (body.allow ? undefined : { error: "access_denied" });
    if (!refusal && needsFresh) throw new ApiError("fresh_login_required");
    await consumeToken(c.env.AUTH_TOKENS, body.request, "authorization").catch(asOver);
    if (refusal) return { ...SUCCESS, url: answerUrl(c, asked, refusal) };

    const { scopes, resources, challenge, redirectUri, nonce } = asked;
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const text = bearerText("code", tokenId);
    const code = { digest: await sha256(text), challenge, redirectUri, nonce };
    await openGrant(c, signin, { tokenId, client, consent, scopes, resources, code });
    return { ...SUCCESS, url: answerUrl(c, asked, { code: text }) };
  },
});

interface Weighed extends Pick<ConsentRequest, "step" | "needsFresh"> {
  asked: AuthorizationData;
  client: Client;
  consent?: Consent;
  refusal?: { error: string; description?: string };
}

async function weigh(c: RequestContext, ref: TokenRef, signin: ActiveSession | undefined): Promise<Weighed> {
  const asked: AuthorizationData = await peekToken(c.env.AUTH_TOKENS, ref, ["authorization"]).catch(asOver);
  const client = await findClient(c, asked.clientId);
  if (!client || !isAmong(asked.redirectUri, client.redirectUris)) throw requestOver();
  if (asked.refusal) return { asked, client, step: "refused", needsFresh: false, refusal: asked.refusal };

  const [consent] = signin ? await listConsents(c.env.DB, signin.user, client.id) : [];
  const isCovered = covers(consent, toAllow(client, asked, asked.redirectUri));
  const step = stepFor(asked, client, isCovered, signin);
  // A stolen sign-in must not mint a lasting way in.
  const isNew = !client.firstParty && !isCovered;
  const needsFresh = step === "sign-in-again" || (isNew && !!signin && !isFresh(signin.token));
  const mustNotAsk = step === "leave" || (step !== "allow" && asked.prompt.includes("none"));
  if (!mustNotAsk) return { asked, client, consent, step, needsFresh };
  // OpenID Core §3.1.2.6.
  const refusal = { error: step === "ask" ? "consent_required" : "login_required" };
  const mayLeave = needsNoClick(client, asked.redirectUri, consent);
  return { asked, client, step: mayLeave ? "leave" : "refused", needsFresh, refusal };
}

function stepFor(
  { signedInSince = 0, expected, prompt, redirectUri }: AuthorizationData,
  client: Client,
  isCovered: boolean,
  signin: ActiveSession | undefined,
): Weighed["step"] {
  if (!signin) return "sign-in";
  const { user, token } = signin;
  if (token.signedInAt < signedInSince) return "sign-in-again";
  // OpenID Core §3.1.2.2.
  if (expected && expected.uid !== user.uid) return token.signedInAt < expected.since ? "sign-in-again" : "leave";
  if (prompt.includes("consent") || prompt.includes("select_account")) return "ask";
  // RFC 8252 §8.6: any program on the device can use such a client's id.
  const canBePosedAs = !client.secretDigest && isLocal(redirectUri);
  return client.firstParty || (isCovered && !canBePosedAs) ? "allow" : "ask";
}

function asOver(error: unknown): never {
  throw isApiError(error, "invalid_link") ? requestOver() : error;
}
