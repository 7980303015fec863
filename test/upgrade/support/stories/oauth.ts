/** Splitkey as an OAuth provider: clients, consents, grants, device codes and signing keys. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";

export const RESOURCE = "https://api.example/notes";
const REDIRECT_URI = "https://app.example/callback";
const DOCUMENT_URL = "https://app.example/client.json";
const VERIFIER = "a-pkce-verifier-of-at-least-43-characters-in-length";
const SCOPE = "openid email profile orgs offline_access notes:read";

export async function oauthStory(recorder) {
  const { admin, browser, checkToken, post, responses, signUp } = recorder;
  const checkAccess = ({ access_token }, requirement, reason) =>
    checkToken(access_token, { resource: RESOURCE, ...requirement }, reason);
  const readKeys = async () => (await (await browser().fetch("/auth/api/oauth/jwks")).json()).keys;

  const { auth } = await signUp({ email: "tom@example.com", name: "Tom", locale: "en", timezone: "Europe/London" });
  await auth.createOrg({ name: "Tom's Team", slug: "toms-team" });

  // The first request creates a signing key, and the rotation retires that key.
  await readKeys();
  await admin().rotateSigningKey();

  const addClient = async (fields) =>
    oauthClient(recorder, await admin().addClient({ redirectUris: [REDIRECT_URI], ...fields }));
  const notes = await addClient({ name: "Notes", confidential: true });
  const tv = await addClient({ name: "TV" });
  const metadata = { redirect_uris: [REDIRECT_URI], token_endpoint_auth_method: "none" };
  const { client_id } = await post("/oauth/register", { ...metadata, client_name: "Registered" });
  const registered = oauthClient(recorder, { clientId: client_id });
  responses[DOCUMENT_URL] = { ...metadata, client_id: DOCUMENT_URL, client_name: "Documented" };
  const documented = oauthClient(recorder, { clientId: DOCUMENT_URL });

  const tokens = await notes.getTokens(auth);
  const unusedCode = await notes.getCode(auth);
  const usedCode = await notes.getCode(auth);
  const fromUsedCode = await notes.redeem(usedCode);
  const replacedLongAgo = await notes.getTokens(auth);
  const successor = await notes.refresh(replacedLongAgo);
  const replacedJustNow = await notes.getTokens(auth);
  const registeredTokens = await registered.getTokens(auth);
  const documentedTokens = await documented.getTokens(auth);
  const pendingRequest = await tv.authorize();
  const [pendingDevice, deviceToApprove, approvedDevice] = [
    await tv.startDevice(),
    await tv.startDevice(),
    await tv.startDevice(),
  ];
  await auth.answerDevice({ userCode: approvedDevice.user_code, allow: true });
  await checkAccess(tokens);

  let recentSuccessor = null;
  return {
    async justBeforeUpgrade() {
      recentSuccessor = await notes.refresh(replacedJustNow);
    },

    afterSchedule: {
      "the JWKS has the same current and retired keys": async () => assert.equal((await readKeys()).length, 2),
      "the stored signing key still signs": () => auth.jwt({ audience: RESOURCE }),
      async "OAuth clients and a user's approved apps are listed"() {
        await admin().clients();
        await auth.apps();
      },
      async "an access token is valid for its resource, its scopes and its user's organisations"() {
        await checkAccess(tokens, { scopes: ["notes:read"], org: "toms-team", permission: "notes:write" });
        await checkAccess(tokens, { scopes: ["notes:write"] }, "insufficient_scope");
        await checkAccess(tokens, { resource: "https://other.example" }, "wrong_resource");
      },
      async "an access token works for userinfo and introspection"() {
        const headers = { Authorization: `Bearer ${tokens.access_token}` };
        assert.ok((await browser().fetch("/auth/api/oauth/userinfo", { headers })).ok);
        assert.ok((await notes.post("introspect", { token: tokens.access_token })).active);
        assert.ok((await notes.post("introspect", { token: tokens.refresh_token })).active);
      },
      async "a refresh token rotates, but only with the client's secret"() {
        assert.equal((await notes.refresh(tokens, { client_secret: "a guess" })).error, "invalid_client");
        await checkAccess(await notes.refresh(await notes.refresh(tokens)));
      },
      async "a refresh token that was replaced seconds ago returns the same successor"() {
        assert.equal((await notes.refresh(replacedJustNow)).refresh_token, recentSuccessor.refresh_token);
      },
      async "reusing a refresh token that was replaced minutes ago revokes the grant"() {
        await checkAccess(successor);
        assert.equal((await notes.refresh(replacedLongAgo)).error, "invalid_grant");
        await checkAccess(successor, {}, "notfound");
      },
      "an unused authorization code is exchanged for tokens": async () => checkAccess(await notes.redeem(unusedCode)),
      async "reusing an authorization code revokes the grant"() {
        await checkAccess(fromUsedCode);
        assert.equal((await notes.redeem(usedCode)).error, "invalid_grant");
        await checkAccess(fromUsedCode, {}, "notfound");
      },
      async "a stored consent is not asked for again"() {
        assert.equal((await auth.inspectConsent(await notes.authorize())).step, "allow");
      },
      async "a pending authorization request can be approved"() {
        await auth.inspectConsent(pendingRequest);
        await checkAccess(await tv.redeem(await tv.approve(auth, pendingRequest)));
      },
      async "a pending device code keeps waiting, and can be approved"() {
        assert.equal((await tv.poll(pendingDevice)).error, "authorization_pending");
        await auth.inspectDevice(deviceToApprove.user_code);
        await auth.answerDevice({ userCode: deviceToApprove.user_code, allow: true });
        await checkAccess(await tv.poll(deviceToApprove));
      },
      "an approved device code is exchanged for tokens": async () => checkAccess(await tv.poll(approvedDevice)),
      async "self-registered clients and clients with a metadata document can refresh their tokens"() {
        await checkAccess(await registered.refresh(registeredTokens));
        await checkAccess(await documented.refresh(documentedTokens));
      },
      async "removing an app revokes its existing grants"() {
        await auth.removeApp(client_id);
        await checkAccess(registeredTokens, {}, "notfound");
      },
    },
  };
}

/** The requests of an OAuth client. */
function oauthClient(recorder, { clientId, clientSecret }) {
  const credentials = clientSecret ? { client_id: clientId, client_secret: clientSecret } : { client_id: clientId };
  const post = (endpoint, fields) =>
    recorder.post(`/oauth/${endpoint}`, new URLSearchParams({ ...credentials, ...fields }));

  /** Starts an authorization request, and returns the value that identifies it to the consent page. */
  async function authorize() {
    const query = new URLSearchParams({
      client_id: clientId,
      redirect_uri: REDIRECT_URI,
      response_type: "code",
      scope: SCOPE,
      resource: RESOURCE,
      state: "a-state",
      nonce: "a-nonce",
      code_challenge: createHash("sha256").update(VERIFIER).digest("base64url"),
      code_challenge_method: "S256",
    });
    const response = await recorder.browser().fetch(`/auth/api/oauth/authorize?${query}`);
    return new URLSearchParams(new URL(response.headers.get("Location")).hash.slice(1)).get("request");
  }

  const approve = async (auth, request) =>
    new URL(await auth.answerConsent({ request, allow: true })).searchParams.get("code");
  const getCode = async (auth) => approve(auth, await authorize());
  const redeem = (code) =>
    post("token", { grant_type: "authorization_code", code, code_verifier: VERIFIER, redirect_uri: REDIRECT_URI });

  return {
    post,
    authorize,
    approve,
    getCode,
    redeem,
    getTokens: async (auth) => redeem(await getCode(auth)),
    refresh: ({ refresh_token }, fields) => post("token", { grant_type: "refresh_token", refresh_token, ...fields }),
    startDevice: () => post("device", { scope: "openid notes:read", resource: RESOURCE }),
    poll: ({ device_code }) =>
      post("token", { grant_type: "urn:ietf:params:oauth:grant-type:device_code", device_code }),
  };
}
