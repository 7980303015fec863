/** The part of OpenID Connect that Splitkey uses: the authorization code flow with PKCE, for one confidential client. */
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { calculateJwkThumbprint, exportJWK, generateKeyPair, SignJWT } from "jose";
import { errorPage, signInPage } from "./provider-page.ts";

const ALGORITHM = "RS256";
const LOGIN_SECONDS = 600;
const CODE_SECONDS = 60;
const TOKEN_SECONDS = 600;
/** Limits the memory that unfinished logins can take. */
const MAX_STORED = 1000;

interface Client {
  id: string;
  secret: string;
  redirectUri: string;
}

interface ProviderRequest {
  method: string;
  url: URL;
  /** The parsed body. */
  form: URLSearchParams;
  authorization: string | undefined;
}

export type Handler = (request: ProviderRequest) => Response | Promise<Response>;

/** An authorization request that has passed its checks. */
interface Login {
  state: string | null;
  nonce: string | null;
  codeChallenge: string;
}

interface OAuthError {
  error: string;
  error_description: string;
}

export async function createEndpoints(issuer: string, client: Client): Promise<Handler> {
  const { privateKey, publicKey } = await generateKeyPair(ALGORITHM);
  const jwk = await exportJWK(publicKey);
  const kid = await calculateJwkThumbprint(jwk);
  const logins = createStore<Login>(LOGIN_SECONDS);
  const codes = createStore<Login & { email: string }>(CODE_SECONDS);

  function authorize({ url: { searchParams: query } }: ProviderRequest): Response | Promise<Response> {
    // RFC 6749 §4.1.2.1: these errors are shown to the user, because the redirect URI cannot be trusted.
    if (hasDuplicates(query)) return errorResponse(400, "A parameter is given more than once.");
    if (query.get("client_id") !== client.id) return errorResponse(400, "The client_id is unknown.");
    if (query.get("redirect_uri") !== client.redirectUri) {
      return errorResponse(400, `The redirect_uri must be ${client.redirectUri}.`);
    }

    const state = query.get("state");
    const error = findAuthorizationError(query);
    if (error) return redirectToClient(state, error);
    const id = logins.add({ state, nonce: query.get("nonce"), codeChallenge: query.get("code_challenge") ?? "" });
    return Response.redirect(`${issuer}/sign-in?id=${id}`, 303);
  }

  /** Shows the form, and handles its submission. */
  async function signIn({ method, url, form }: ProviderRequest): Promise<Response> {
    const id = url.searchParams.get("id") ?? "";
    const login = logins.get(id);
    if (!login) return errorResponse(400, "This attempt has expired. Start again from the sign-in page.");
    const email = form.get("email")?.trim() ?? "";
    const isCancelled = form.has("cancel");
    if (method !== "POST" || (!email && !isCancelled)) return htmlResponse(200, await signInPage());

    logins.delete(id);
    if (isCancelled) return redirectToClient(login.state, oauthError("access_denied", "The user cancelled."));
    return redirectToClient(login.state, { code: codes.add({ ...login, email }) });
  }

  function redirectToClient(state: string | null, result: OAuthError | { code: string }): Response {
    // RFC 9207: `iss` tells the client which provider is answering.
    const query = new URLSearchParams({ ...result, iss: issuer });
    if (state !== null) query.set("state", state);
    return Response.redirect(`${client.redirectUri}?${query}`, 303);
  }

  /** RFC 6749 §4.1.3. */
  async function exchangeCode({ form, authorization }: ProviderRequest): Promise<Response> {
    if (!isClient(authorization, client)) {
      const body = oauthError("invalid_client", "The client's id or secret is wrong.");
      return Response.json(body, { status: 401, headers: { "WWW-Authenticate": `Basic realm="${issuer}"` } });
    }
    if (hasDuplicates(form)) return tokenError("invalid_request", "A parameter is given more than once.");
    if (form.get("grant_type") !== "authorization_code") {
      return tokenError("unsupported_grant_type", "The grant_type must be authorization_code.");
    }

    const code = form.get("code") ?? "";
    const login = codes.get(code);
    // A failed attempt also consumes the code, so that nobody can try several verifiers.
    codes.delete(code);
    if (!login) return tokenError("invalid_grant", "The code is unknown, expired or already used.");
    if (form.get("redirect_uri") !== client.redirectUri) {
      return tokenError("invalid_grant", "The redirect_uri differs from the authorization request's.");
    }
    // RFC 7636 §4.6.
    if (sha256(form.get("code_verifier") ?? "").toString("base64url") !== login.codeChallenge) {
      return tokenError("invalid_grant", "The code_verifier does not match the code_challenge.");
    }

    return Response.json({
      id_token: await signIdToken(login.email, login.nonce),
      // RFC 6749 §5.1 requires an access token. No endpoint accepts it: the ID token has the whole profile.
      access_token: randomId(),
      token_type: "Bearer",
      expires_in: TOKEN_SECONDS,
    });
  }

  function signIdToken(email: string, nonce: string | null): Promise<string> {
    return new SignJWT({ email, email_verified: true, name: email.split("@")[0], nonce: nonce ?? undefined })
      .setProtectedHeader({ alg: ALGORITHM, kid })
      .setIssuer(issuer)
      .setAudience(client.id)
      .setSubject(email)
      .setIssuedAt()
      .setExpirationTime(`${TOKEN_SECONDS}s`)
      .sign(privateKey);
  }

  const routes: Record<string, Handler> = {
    "GET /.well-known/openid-configuration": () => Response.json(discoveryDocument(issuer)),
    "GET /jwks": () => Response.json({ keys: [{ ...jwk, kid, alg: ALGORITHM, use: "sig" }] }),
    "GET /authorize": authorize,
    "GET /sign-in": signIn,
    "POST /sign-in": signIn,
    "POST /token": exchangeCode,
  };
  return (request) => {
    const route = routes[`${request.method} ${request.url.pathname}`];
    return route ? route(request) : errorResponse(404, "This page does not exist.");
  };
}

/** OpenID Connect Discovery §3. */
function discoveryDocument(issuer: string): object {
  return {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    jwks_uri: `${issuer}/jwks`,
    scopes_supported: ["openid", "email", "profile"],
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    grant_types_supported: ["authorization_code"],
    subject_types_supported: ["public"],
    id_token_signing_alg_values_supported: [ALGORITHM],
    token_endpoint_auth_methods_supported: ["client_secret_basic"],
    code_challenge_methods_supported: ["S256"],
    authorization_response_iss_parameter_supported: true,
  };
}

function findAuthorizationError(query: URLSearchParams): OAuthError | undefined {
  if (query.get("response_type") !== "code") {
    return oauthError("unsupported_response_type", "The response_type must be code.");
  }
  if ((query.get("response_mode") ?? "query") !== "query") {
    return oauthError("invalid_request", "The response_mode must be query.");
  }
  if (!query.get("scope")?.split(" ").includes("openid")) {
    return oauthError("invalid_scope", "The scope must include openid.");
  }
  if (query.get("code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(query.get("code_challenge") ?? "")) {
    return oauthError("invalid_request", "PKCE with S256 is required.");
  }
  return undefined;
}

/** RFC 6749 §3.1 and §3.2 forbid repeated parameters. */
function hasDuplicates(parameters: URLSearchParams): boolean {
  return new Set(parameters.keys()).size < parameters.size;
}

/** RFC 6749 §2.3.1. The id and the secret have no character that needs URL encoding, so only one header is valid. */
function isClient(authorization: string | undefined, { id, secret }: Client): boolean {
  // The hashes have equal lengths, which `timingSafeEqual` requires.
  return timingSafeEqual(sha256(authorization ?? ""), sha256(`Basic ${btoa(`${id}:${secret}`)}`));
}

/** Keeps values under random ids until they expire. When the store is full, the oldest value is dropped. */
function createStore<Value>(seconds: number) {
  const entries = new Map<string, { value: Value; expiresAt: number }>();
  return {
    add(value: Value): string {
      const [oldest] = entries.keys();
      if (oldest && entries.size >= MAX_STORED) entries.delete(oldest);
      const id = randomId();
      entries.set(id, { value, expiresAt: Date.now() + seconds * 1000 });
      return id;
    },
    get(id: string): Value | undefined {
      const entry = entries.get(id);
      return entry && Date.now() < entry.expiresAt ? entry.value : undefined;
    },
    delete: (id: string) => entries.delete(id),
  };
}

function randomId(): string {
  return randomBytes(32).toString("base64url");
}

function sha256(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

function oauthError(error: string, description: string): OAuthError {
  return { error, error_description: description };
}

function tokenError(error: string, description: string): Response {
  return Response.json(oauthError(error, description), { status: 400 });
}

export async function errorResponse(status: number, message: string): Promise<Response> {
  return htmlResponse(status, await errorPage(message));
}

function htmlResponse(status: number, html: string): Response {
  return new Response(html, { status, headers: { "Content-Type": "text/html; charset=utf-8" } });
}
