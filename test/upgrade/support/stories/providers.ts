/** Sign-in through an OpenID provider: by redirect, and with an ID token that an app obtained itself. */
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { ISSUER } from "../external-services.ts";
import { rejects } from "../recorder.ts";

export async function providersStory({ browser, now, responses }) {
  const provider = await fakeProvider(responses, now);
  const dan = browser();
  await provider.finishLogin(dan, await dan.startProviderLogin({ provider: "acme" }), "dan@example.com");
  const atProvider = browser();
  const pendingLogin = await atProvider.startProviderLogin({ provider: "acme", next: "/back" });

  const usedIdToken = await provider.idToken({ email: "dan@example.com", nonce: "used" });
  const unusedIdToken = await provider.idToken({ email: "dan@example.com", nonce: "unused" });
  const loginWith = (idToken) => browser().loginWithIdToken({ provider: "acme", idToken });
  await loginWith(usedIdToken);

  return {
    beforeJobs: {
      "a provider's ID token that was already used is rejected": () =>
        rejects(loginWith(usedIdToken), "invalid_credentials"),
    },
    afterSchedule: {
      "a used ID token is still rejected after the scheduled cleanup": () =>
        rejects(loginWith(usedIdToken), "invalid_credentials"),
      // This shows that the used token is not rejected merely for its age.
      async "an unused ID token of the same age signs in once"() {
        await loginWith(unusedIdToken);
        await rejects(loginWith(unusedIdToken), "invalid_credentials");
      },
      "a pending provider login finds the linked identity, although its email address has changed": () =>
        provider.finishLogin(atProvider, pendingLogin, "dan@example.org"),
    },
  };
}

/** A provider with a single user. */
async function fakeProvider(responses, now) {
  const { privateKey, publicKey } = await generateKeyPair("ES256");
  const endpoints = {
    authorization_endpoint: `${ISSUER}/authorize`,
    token_endpoint: `${ISSUER}/token`,
    jwks_uri: `${ISSUER}/keys`,
  };
  responses[`${ISSUER}/.well-known/openid-configuration`] = { issuer: ISSUER, ...endpoints };
  responses[endpoints.jwks_uri] = { keys: [{ ...(await exportJWK(publicKey)), kid: "1" }] };

  function idToken({ email, nonce }) {
    const iat = Math.floor(now() / 1000);
    const claims = { iss: ISSUER, aud: "splitkey", sub: "7", email, email_verified: true, nonce, iat, exp: iat + 300 };
    return new SignJWT(claims).setProtectedHeader({ alg: "ES256", kid: "1" }).sign(privateKey);
  }

  /** Approves the authorization request at `url`, and returns to Splitkey's callback. */
  async function finishLogin(auth, url, email) {
    const { nonce, state } = Object.fromEntries(new URL(url).searchParams);
    const id_token = await idToken({ email, nonce });
    responses[endpoints.token_endpoint] = { id_token, access_token: "unused", token_type: "Bearer" };
    const callback = await auth.fetch(`/auth/api/openid/acme/callback?code=code&state=${state}`);
    await auth.finishProvider({ link: callback.headers.get("Location") });
  }

  return { idToken, finishLogin };
}
