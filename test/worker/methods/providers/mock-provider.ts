import { base64url, exportJWK, generateKeyPair, SignJWT } from "jose";
import { onTestFinished, vi } from "vitest";

export async function newKey(kid = crypto.randomUUID(), alg = "ES256") {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  return { kid, alg, privateKey, jwk: { ...(await exportJWK(publicKey)), kid, alg, use: "sig" } };
}

/** Every mock starts with this key, because the Worker's key cache outlives a test. */
let firstKey: Awaited<ReturnType<typeof newKey>> | undefined;
const running = new Set();

/**
 * A mock OpenID provider that handles the Worker's outgoing `fetch` calls until the test ends. Like a real provider,
 * it checks the client secret, the redirect URI and PKCE, and accepts each authorization code once.
 *
 * To make it misbehave, change `metadata`, `keys` or an entry of `routes`.
 *
 * @example
 * const acme = await mockProvider({ options: { trustEmail: true } }); // run the Worker with acme.variables
 * const callback = acme.approve(url, { sub: "7", email: "ann@example.com", email_verified: true });
 */
export async function mockProvider({ id = "acme", options = {}, ...server } = {}) {
  const {
    issuer = `https://${crypto.randomUUID()}.example`,
    authorization = `${issuer}/authorize`,
    token = `${issuer}/token`,
    jwks = `${issuer}/keys`,
    userinfo = `${issuer}/userinfo`,
    clientId = `${id}-client`,
    secret = `${id}-client-secret`,
    clientAuth = "basic",
    pkce = true,
    builtIn = false,
  } = server;
  firstKey ??= await newKey("first", "RS256");
  const grants = new Map();
  const accessTokens = new Map();

  const self = {
    id,
    issuer,
    clientId,
    urls: { discovery: `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`, token, jwks, userinfo },
    variables: {
      OPENID_PROVIDERS: { [id]: { clientId, ...(builtIn ? {} : { issuer }), ...options } },
      [`OPENID_${id.toUpperCase().replaceAll("-", "_")}_SECRET`]: secret,
    },
    metadata: {
      issuer,
      authorization_endpoint: authorization,
      token_endpoint: token,
      jwks_uri: jwks,
      userinfo_endpoint: userinfo,
    },
    /** All keys are published, and the first key signs ID tokens. */
    keys: [firstKey],
    /** The URL of each request that was received, without its query. */
    calls: [],
    /** Every code and token that was issued. */
    issued: [],
    routes: {},
    count: (url) => self.calls.filter((each) => each === url).length,
    acceptsSecret: async (given) => (given ?? "") === secret,

    /** Signs a valid ID token. `claims` and `header` override its members, and `undefined` removes a member. */
    idToken(claims = {}, { key = self.keys[0], ...header } = {}) {
      const iat = Math.floor(Date.now() / 1000);
      return new SignJWT({ iss: issuer, aud: clientId, iat, exp: iat + 3600, jti: crypto.randomUUID(), ...claims })
        .setProtectedHeader({ alg: key.alg, kid: key.kid, ...header })
        .sign(key.privateKey);
    },

    /** Simulates the user approving the login at the authorization URL. Returns the callback's parameters. */
    approve(url, claims, { sign = self.idToken, account = claims } = {}) {
      const { origin, pathname, searchParams } = new URL(url);
      const params = Object.fromEntries(searchParams);
      const isValid = origin + pathname === authorization && params.client_id === clientId;
      if (!isValid || params.response_type !== "code") throw new Error(`${id} rejects the authorization URL ${url}`);
      if (pkce && params.code_challenge_method !== "S256") throw new Error(`${id} requires PKCE`);
      const code = issue();
      grants.set(code, { params, claims, sign, account });
      return new URLSearchParams({ code, state: params.state });
    },

    /** Creates a route that looks up the account for the request's access token, and passes it to the handler. */
    withAccount: (respond) => (request) => {
      const account = accessTokens.get(request.headers.get("Authorization")?.replace(/^Bearer /, ""));
      return account ? respond(account, request) : oauthError("invalid_token", 401);
    },
  };

  function issue(value = crypto.randomUUID()) {
    self.issued.push(value);
    return value;
  }

  async function redeem(request) {
    const form = Object.fromEntries(await request.formData());
    const basic = request.headers.get("Authorization")?.replace(/^Basic /, "");
    const [client, given] = basic ? atob(basic).split(":").map(formDecode) : [form.client_id, form.client_secret];
    const isRightMethod = !secret || (clientAuth === "basic" ? basic && !form.client_secret : !basic);
    if (!isRightMethod || client !== clientId || !(await self.acceptsSecret(given))) {
      return oauthError("invalid_client", 401);
    }
    const grant = grants.get(form.code);
    grants.delete(form.code);
    const isValid =
      grant && form.grant_type === "authorization_code" && form.redirect_uri === grant.params.redirect_uri;
    if (!isValid || (await challengeOf(form.code_verifier)) !== grant.params.code_challenge) {
      return oauthError("invalid_grant", 400);
    }
    const reply = { token_type: "Bearer", access_token: issue(), refresh_token: issue() };
    accessTokens.set(reply.access_token, grant.account);
    if (grant.params.nonce) reply.id_token = issue(await grant.sign({ nonce: grant.params.nonce, ...grant.claims }));
    return Response.json(reply);
  }

  self.routes[self.urls.discovery] = () => Response.json(self.metadata);
  self.routes[jwks] = () => Response.json({ keys: self.keys.map((key) => key.jwk) });
  self.routes[token] = redeem;
  self.routes[userinfo] = self.withAccount((account) => Response.json(account));
  serve(self);
  return self;
}

/** Routes `fetch` to the running mocks. A request to any other URL fails, so that no test reaches a real provider. */
function serve(provider) {
  running.add(provider);
  const spy = vi.spyOn(globalThis, "fetch").mockImplementation(async (input, init) => {
    const request = new Request(input, init);
    const url = request.url.replace(/\?.*/, "");
    const owner = [...running].find((each) => each.routes[url]);
    if (!owner) throw new TypeError(`no mock provider handles ${url}`);
    owner.calls.push(url);
    return owner.routes[url](request);
  });
  onTestFinished(() => {
    running.delete(provider);
    spy.mockRestore();
  });
}

const oauthError = (error, status) => Response.json({ error }, { status });
const formDecode = (text) => decodeURIComponent(text.replaceAll("+", " "));

async function challengeOf(verifier) {
  if (verifier === undefined) return undefined;
  return base64url.encode(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier))));
}
