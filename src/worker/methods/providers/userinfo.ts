import { providerRefused } from "./errors.ts";
import { asText, isJsonObject, type JsonObject } from "./json.ts";
import { readRawProfile } from "./profile.ts";
import type { ProviderContext, RawProfile } from "./provider.ts";
import { fetchWithToken } from "./request.ts";

/**
 * Returns the profile in an ID token's claims, and asks the userinfo endpoint for anything that is missing. In the
 * authorization code flow, an issuer may provide the email address and the name only at that endpoint.
 *
 * `userInfoRequest` of oauth4webapi is not used, because it also asks for a JWT response, and only JSON is read here.
 */
export async function completeFromUserinfo(
  context: ProviderContext,
  url: string,
  accessToken: string,
  claims: JsonObject,
): Promise<RawProfile> {
  const { provider } = context;
  const fromToken = readRawProfile(provider, claims);
  const tokenHasEmail = asText(claims.email) !== undefined && claims.email_verified !== undefined;
  if (tokenHasEmail && fromToken.name) return fromToken;

  const userinfo = await fetchWithToken(context, url, accessToken).catch((error: unknown) => {
    // If only the name is missing, the sign-in continues without it.
    if (!tokenHasEmail) throw error;
  });
  if (userinfo === undefined) return fromToken;
  // OpenID Connect Core §5.3.2.
  if (!isJsonObject(userinfo) || userinfo.sub !== claims.sub) {
    throw providerRefused(provider, "userinfo is about another subject");
  }

  const fromUserinfo = readRawProfile(provider, userinfo);
  // The email address and its verified flag must come from the same source.
  const emailSource = tokenHasEmail || !asText(userinfo.email) ? fromToken : fromUserinfo;
  return { ...emailSource, name: fromToken.name ?? fromUserinfo.name };
}
