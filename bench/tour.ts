/** The API tour: one user calls every route. */
import { TOTP } from "otpauth";
import { type ImportedUser, USERS_PER_IMPORT } from "../src/protocol/import.ts";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import { newPasskey } from "../test/support/passkey.ts";
import { ADMIN_TOKEN, authorizationParams, REDIRECT_URI, RESOURCE, tokenRequestParams } from "./bearer-tokens.ts";
import { PUBLIC_URL, type Reply, type RequestOptions, send } from "./http.ts";
import { signIdToken } from "./mock-provider.ts";
import { makePerson } from "./people.ts";
import { HASH, type Splitkey } from "./splitkey.ts";
import { tourOrganisations, tourSupportActions } from "./tour-teams.ts";
import type { Caller, Json } from "./tour-types.ts";

/** Runs one request, and may measure it. `route` is as in the OpenAPI document, but with `:name` for a parameter. */
export type RunRequest = <Result>(route: string, request: (port?: number) => Promise<Result>) => Promise<Result>;

function makeImportedUser(number: number, row: number): ImportedUser {
  const externalId = `old-${number}-${row}`;
  const password = { algorithm: "bcrypt", hash: `$2b$10$${"a".repeat(53)}` } as const;
  return { email: `${externalId}@example.com`, emailVerified: true, externalId, name: "Ann", password };
}

export async function tour(splitkey: Splitkey, number: number, runRequest: RunRequest): Promise<void> {
  const { email, headers } = makePerson(number);
  const passwordHash = HASH;
  headers.Authorization = `Bearer ${ADMIN_TOKEN}`;

  async function call(
    route: string,
    body?: object,
    params = "",
    overrides: Partial<RequestOptions> = {},
  ): Promise<Reply<Json>> {
    const paramValues = params.split(" ");
    const [method, path = ""] = route.replace(/:\w+/g, () => paramValues.shift() ?? "").split(" ");
    const request = { method, path: API_PATH + path, headers, body, ...overrides };
    const reply = await runRequest(route, (port = splitkey.port) => send<Json>(port, request));
    const { status, json, cookie } = reply;
    if (status >= 400 && !json.challenge) throw new Error(`${route} responded with ${status} ${JSON.stringify(json)}`);
    if (json.session && json.key) Object.assign(headers, { Cookie: cookie, [KEY_HEADER]: json.key });
    return reply;
  }

  for (const path of ["/health", "/config", "/openapi.json"]) await call(`GET ${path}`);
  await call("POST /register", { email, passwordHash, name: "Ann", timezone: "Europe/Berlin" });
  await splitkey.waitForLink(email, "verify");
  const { uid } = (await call("POST /login", { email, passwordHash })).json.user;
  await call("POST /email/resend", {});
  await call("POST /email/verify", await splitkey.waitForLink(email, "verify"));
  await call("POST /verify/session", { cookie: headers.Cookie, key: headers[KEY_HEADER] });
  await call("PATCH /account", { locale: "de" });

  await call("POST /password/forgot", { email });
  const reset = await splitkey.waitForLink(email, "reset");
  await call("POST /link/inspect", reset);
  await call("POST /password/reset", { ...reset, passwordHash });
  await call("POST /password/change", { currentPasswordHash: HASH, passwordHash });
  const hashes = { passwordHash, usernamePasswordHash: HASH };
  await call("PUT /username", { username: `person${number}`, currentPasswordHash: HASH, ...hashes });
  await call("POST /password/change", { currentPasswordHash: HASH, passwordHash });
  await call("POST /password/sync", hashes);
  await call("DELETE /username");
  await call("POST /admin/import", {
    users: Array.from({ length: USERS_PER_IMPORT }, (_, row) => makeImportedUser(number, row)),
  });
  await call("GET /admin/import");
  await call("POST /password/range", { prefix: "5BAA6" });
  const attempt = `${number}`.padStart(43, "A");
  await call("POST /magic-link", { email, attempt });
  const { code } = await splitkey.waitForLink(email, "magic-link");
  await call("POST /magic-link/confirm", (await call("POST /code", { attempt, code })).json);

  for (const method of ["GET", "POST"]) {
    const { json, cookie } = await call("POST /openid/:provider/start", {}, "acme");
    const authorizeParams = new URL(json.url).searchParams;
    const form = new URLSearchParams({
      state: `${authorizeParams.get("state")}`,
      code: await signIdToken(email, authorizeParams.get("nonce")),
    });
    const overrides = method === "GET" ? { path: `${API_PATH}/openid/acme/callback?${form}` } : { body: form };
    const { location } = (await call(`${method} /openid/:provider/callback`, undefined, "acme", overrides)).headers;
    headers.Cookie += `; ${cookie}`;
    await call("POST /openid/finish", Object.fromEntries(new URLSearchParams(location?.split("#")[1])));
  }
  await call("POST /login/:provider", { idtoken: await signIdToken(email) }, "acme");

  await tourOAuthProvider(call, headers);

  const passkey = await newPasskey(PUBLIC_URL);
  const registration = (await call("POST /passkeys/register/options")).json;
  await call("POST /passkeys/register", { ...registration, credential: await passkey.create(registration.options) });
  await call("PATCH /passkeys/:id", { name: "Phone" }, passkey.id);
  const authentication = (await call("POST /passkeys/login/options")).json;
  await call("POST /passkeys/login", { ...authentication, credential: await passkey.get(authentication.options) });

  const authenticator = new TOTP({ secret: (await call("POST /totp/setup")).json.secret });
  await call("POST /totp/enable", { code: authenticator.generate() });
  await call("POST /totp/recovery-codes");
  const { challenge } = (await call("POST /login", { email, passwordHash })).json;
  await call("POST /second-factor", { ...challenge, code: authenticator.generate({ timestamp: Date.now() + 30_000 }) });

  for (const path of ["session", "account", "sessions", "events", "account/export"]) await call(`GET /${path}`);
  for (const path of ["users", "events", "users/:uid"]) await call(`GET /admin/${path}`, undefined, uid);
  await call("DELETE /totp");
  await call("DELETE /passkeys/:id", undefined, passkey.id);
  await call("DELETE /identities/:provider", undefined, "acme");

  const signIn = (): Promise<Reply<Json>> => call("POST /login", { email, passwordHash });
  await call("DELETE /sessions/:handle", undefined, (await signIn()).json.session?.handle);
  for (const path of ["/logout", "/logout/everywhere"]) await signIn().then(() => call(`POST ${path}`));
  for (const action of ["suspend", "unsuspend", "logout", "clear-factors"]) {
    await call(`POST /admin/users/:uid/${action}`, undefined, uid);
  }
  await signIn();
  await call("POST /email/change", { email: `new-${email}`, currentPasswordHash: HASH, passwordHash });
  await call("POST /email/change/confirm", await splitkey.waitForLink(`new-${email}`, "confirm-email"));
  await call("DELETE /account");
  const other = (await call("POST /login/:provider", { idtoken: await signIdToken(`other-${email}`) }, "acme")).json
    .user;
  await call("DELETE /admin/users/:uid", undefined, other.uid);
  for (const name of ["unwanted", "invited"]) await call("POST /admin/invitations", { email: `${name}-${email}` });
  await call("GET /admin/invitations");
  await call("POST /admin/invitations/withdraw", { email: `unwanted-${email}` });
  const invitation = await splitkey.waitForLink(`invited-${email}`, "invitation");
  await call("POST /invitations/inspect", invitation);
  const invited = (await call("POST /invitations/register", { ...invitation, passwordHash })).json.user;
  await tourOrganisations(splitkey, call, invited.uid, email);
  await tourSupportActions(call, email);
}

async function tourOAuthProvider(
  call: Caller,
  { Authorization: _, ...headers }: Record<string, string>,
): Promise<void> {
  /** Sends a request as an OAuth client, which has no admin token. */
  function sendAsClient(method: string, path: string, form: Record<string, string> | URLSearchParams, token?: string) {
    const body = new URLSearchParams(form);
    const target = method === "GET" ? { path: `${API_PATH}${path}?${body}` } : { body };
    const bearer = token && { Authorization: `Bearer ${token}` };
    return call(`${method} ${path}`, undefined, "", { ...target, headers: { ...headers, ...bearer } });
  }
  await call("POST /admin/signing-keys/rotate", {});
  for (const path of ["/oauth/metadata", "/oauth/jwks", "/admin/clients"]) await call(`GET ${path}`);
  await call("POST /oauth/register", { redirect_uris: [REDIRECT_URI] });
  const clientFields = { name: "App", redirectUris: [REDIRECT_URI] };
  const { clientId: client_id } = (await call("POST /admin/clients", clientFields)).json;
  const withSecret = (await call("POST /admin/clients", { ...clientFields, confidential: true })).json;
  await call("POST /admin/clients/:id/rotate", undefined, withSecret.clientId);

  for (const method of ["GET", "POST"]) {
    const redirect = await sendAsClient(method, "/oauth/authorize", authorizationParams(client_id));
    const request = redirect.headers.location?.split("#request=")[1];
    await call("POST /oauth/request", { request });
    const { url } = (await call("POST /oauth/consent", { request, allow: true })).json;
    const { access_token: token, id_token } = (
      await sendAsClient("POST", "/oauth/token", tokenRequestParams(client_id, url))
    ).json;
    await sendAsClient(method, "/oauth/userinfo", {}, token);
    await call("POST /verify/token", { token, resource: RESOURCE }, "", { headers });
    for (const path of ["/oauth/introspect", "/oauth/revoke"]) await sendAsClient("POST", path, { client_id, token });
    await sendAsClient(method, "/oauth/logout", { id_token_hint: id_token, post_logout_redirect_uri: REDIRECT_URI });
  }
  await sendAsClient("GET", "/oauth/logout/return", { client_id, uri: REDIRECT_URI });
  const userCode = (await sendAsClient("POST", "/oauth/device", { client_id })).json.user_code;
  await call("POST /oauth/device/request", { userCode });
  await call("POST /oauth/device/consent", { userCode, allow: true });
  await call("POST /jwt", { audience: RESOURCE });

  const key = (await call("POST /keys", { name: "CI" })).json;
  for (const path of ["/keys", "/apps"]) await call(`GET ${path}`);
  await call("DELETE /keys/:id", undefined, key.id);
  await call("DELETE /apps/:id", undefined, client_id);
  await call("DELETE /admin/clients/:id", undefined, client_id);
}
