/** One person's way through every route. */
import { TOTP } from "otpauth";
import { type ImportedUser, USERS_PER_IMPORT } from "../src/protocol/import.ts";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import { newPasskey } from "../test/support/passkey.ts";
import { ADMIN_TOKEN, authorization, REDIRECT_URI, RESOURCE, redemption } from "./bearers.ts";
import type { Caller, Json } from "./caller.ts";
import { type Answer, type Ask, PUBLIC_URL, send } from "./http.ts";
import { idToken } from "./issuer.ts";
import { personNumbered } from "./people.ts";
import { HASH, type Splitkey } from "./splitkey.ts";
import { asSupport, inTeams } from "./tour-teams.ts";

/** Runs one request. `route` is as the OpenAPI document has it, with `:name` for a parameter. */
export type Watch = <Result>(route: string, request: (port?: number) => Promise<Result>) => Promise<Result>;

function oldUser(number: number, row: number): ImportedUser {
  const externalId = `old-${number}-${row}`;
  const password = { algorithm: "bcrypt", hash: `$2b$10$${"a".repeat(53)}` } as const;
  return { email: `${externalId}@example.com`, emailVerified: true, externalId, name: "Ann", password };
}

export async function tour(splitkey: Splitkey, number: number, watch: Watch): Promise<void> {
  const { email, headers } = personNumbered(number);
  const passwordHash = HASH;
  headers.Authorization = `Bearer ${ADMIN_TOKEN}`;

  async function call(route: string, body?: object, part = "", changes: Partial<Ask> = {}): Promise<Answer<Json>> {
    const parts = part.split(" ");
    const [method, path = ""] = route.replace(/:\w+/g, () => parts.shift() ?? "").split(" ");
    const ask = { method, path: API_PATH + path, headers, body, ...changes };
    const answer = await watch(route, (port = splitkey.port) => send<Json>(port, ask));
    const { status, json, cookie } = answer;
    if (status >= 400 && !json.challenge) throw new Error(`${route} answered ${status} ${JSON.stringify(json)}`);
    if (json.session && json.key) Object.assign(headers, { Cookie: cookie, [KEY_HEADER]: json.key });
    return answer;
  }

  for (const path of ["/health", "/config", "/openapi.json"]) await call(`GET ${path}`);
  await call("POST /register", { email, passwordHash, name: "Ann", timezone: "Europe/Berlin" });
  await splitkey.link(email, "verify");
  const { uid } = (await call("POST /login", { email, passwordHash })).json.user;
  await call("POST /email/resend", {});
  await call("POST /email/verify", await splitkey.link(email, "verify"));
  await call("POST /verify/session", { cookie: headers.Cookie, key: headers[KEY_HEADER] });
  await call("PATCH /account", { locale: "de" });

  await call("POST /password/forgot", { email });
  const reset = await splitkey.link(email, "reset");
  await call("POST /link/inspect", reset);
  await call("POST /password/reset", { ...reset, passwordHash });
  await call("POST /password/change", { currentPasswordHash: HASH, passwordHash });
  const hashes = { passwordHash, usernamePasswordHash: HASH };
  await call("PUT /username", { username: `person${number}`, currentPasswordHash: HASH, ...hashes });
  await call("POST /password/change", { currentPasswordHash: HASH, passwordHash });
  await call("POST /password/sync", hashes);
  await call("DELETE /username");
  await call("POST /admin/import", {
    users: Array.from({ length: USERS_PER_IMPORT }, (_, row) => oldUser(number, row)),
  });
  await call("GET /admin/import");
  await call("POST /password/range", { prefix: "5BAA6" });
  const attempt = `${number}`.padStart(43, "A");
  await call("POST /magic-link", { email, attempt });
  const { code } = await splitkey.link(email, "magic-link");
  await call("POST /magic-link/confirm", (await call("POST /code", { attempt, code })).json);

  for (const method of ["GET", "POST"]) {
    const { json, cookie } = await call("POST /openid/:provider/start", {}, "acme");
    const asked = new URL(json.url).searchParams;
    const form = new URLSearchParams({
      state: `${asked.get("state")}`,
      code: await idToken(email, asked.get("nonce")),
    });
    const changes = method === "GET" ? { path: `${API_PATH}/openid/acme/callback?${form}` } : { body: form };
    const { location } = (await call(`${method} /openid/:provider/callback`, undefined, "acme", changes)).headers;
    headers.Cookie += `; ${cookie}`;
    await call("POST /openid/finish", Object.fromEntries(new URLSearchParams(location?.split("#")[1])));
  }
  await call("POST /login/:provider", { idtoken: await idToken(email) }, "acme");

  await asProvider(call, headers);

  const passkey = await newPasskey(PUBLIC_URL);
  const adding = (await call("POST /passkeys/register/options")).json;
  await call("POST /passkeys/register", { ...adding, credential: await passkey.create(adding.options) });
  await call("PATCH /passkeys/:id", { name: "Phone" }, passkey.id);
  const using = (await call("POST /passkeys/login/options")).json;
  await call("POST /passkeys/login", { ...using, credential: await passkey.get(using.options) });

  const app = new TOTP({ secret: (await call("POST /totp/setup")).json.secret });
  await call("POST /totp/enable", { code: app.generate() });
  await call("POST /totp/recovery-codes");
  const { challenge } = (await call("POST /login", { email, passwordHash })).json;
  await call("POST /second-factor", { ...challenge, code: app.generate({ timestamp: Date.now() + 30_000 }) });

  for (const path of ["session", "account", "sessions", "events", "account/export"]) await call(`GET /${path}`);
  for (const path of ["users", "events", "users/:uid"]) await call(`GET /admin/${path}`, undefined, uid);
  await call("DELETE /totp");
  await call("DELETE /passkeys/:id", undefined, passkey.id);
  await call("DELETE /identities/:provider", undefined, "acme");

  const signIn = (): Promise<Answer<Json>> => call("POST /login", { email, passwordHash });
  await call("DELETE /sessions/:handle", undefined, (await signIn()).json.session?.handle);
  for (const path of ["/logout", "/logout/everywhere"]) await signIn().then(() => call(`POST ${path}`));
  for (const action of ["suspend", "unsuspend", "logout", "clear-factors"]) {
    await call(`POST /admin/users/:uid/${action}`, undefined, uid);
  }
  await signIn();
  await call("POST /email/change", { email: `new-${email}`, currentPasswordHash: HASH, passwordHash });
  await call("POST /email/change/confirm", await splitkey.link(`new-${email}`, "confirm-email"));
  await call("DELETE /account");
  const other = (await call("POST /login/:provider", { idtoken: await idToken(`other-${email}`) }, "acme")).json.user;
  await call("DELETE /admin/users/:uid", undefined, other.uid);
  for (const name of ["unwanted", "invited"]) await call("POST /admin/invitations", { email: `${name}-${email}` });
  await call("GET /admin/invitations");
  await call("POST /admin/invitations/withdraw", { email: `unwanted-${email}` });
  const invitation = await splitkey.link(`invited-${email}`, "invitation");
  await call("POST /invitations/inspect", invitation);
  const invited = (await call("POST /invitations/register", { ...invitation, passwordHash })).json.user;
  await inTeams(splitkey, call, invited.uid, email);
  await asSupport(call, email);
}

async function asProvider(call: Caller, { Authorization: _, ...headers }: Record<string, string>): Promise<void> {
  /** As a client, which has no admin token. */
  function send(method: string, path: string, form: Record<string, string> | URLSearchParams, token?: string) {
    const body = new URLSearchParams(form);
    const ask = method === "GET" ? { path: `${API_PATH}${path}?${body}` } : { body };
    const bearer = token && { Authorization: `Bearer ${token}` };
    return call(`${method} ${path}`, undefined, "", { ...ask, headers: { ...headers, ...bearer } });
  }
  await call("POST /admin/signing-keys/rotate", {});
  for (const path of ["/oauth/metadata", "/oauth/jwks", "/admin/clients"]) await call(`GET ${path}`);
  await call("POST /oauth/register", { redirect_uris: [REDIRECT_URI] });
  const described = { name: "App", redirectUris: [REDIRECT_URI] };
  const { clientId: client_id } = (await call("POST /admin/clients", described)).json;
  const withSecret = (await call("POST /admin/clients", { ...described, confidential: true })).json;
  await call("POST /admin/clients/:id/rotate", undefined, withSecret.clientId);

  for (const method of ["GET", "POST"]) {
    const led = await send(method, "/oauth/authorize", authorization(client_id));
    const request = led.headers.location?.split("#request=")[1];
    await call("POST /oauth/request", { request });
    const { url } = (await call("POST /oauth/consent", { request, allow: true })).json;
    const { access_token: token, id_token } = (await send("POST", "/oauth/token", redemption(client_id, url))).json;
    await send(method, "/oauth/userinfo", {}, token);
    await call("POST /verify/token", { token, resource: RESOURCE }, "", { headers });
    for (const path of ["/oauth/introspect", "/oauth/revoke"]) await send("POST", path, { client_id, token });
    await send(method, "/oauth/logout", { id_token_hint: id_token, post_logout_redirect_uri: REDIRECT_URI });
  }
  await send("GET", "/oauth/logout/return", { client_id, uri: REDIRECT_URI });
  const userCode = (await send("POST", "/oauth/device", { client_id })).json.user_code;
  await call("POST /oauth/device/request", { userCode });
  await call("POST /oauth/device/consent", { userCode, allow: true });
  await call("POST /jwt", { audience: RESOURCE });

  const key = (await call("POST /keys", { name: "CI" })).json;
  for (const path of ["/keys", "/apps"]) await call(`GET ${path}`);
  await call("DELETE /keys/:id", undefined, key.id);
  await call("DELETE /apps/:id", undefined, client_id);
  await call("DELETE /admin/clients/:id", undefined, client_id);
}
