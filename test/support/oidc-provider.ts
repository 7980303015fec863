/**
 * The `oidc-provider` library behind the development provider's pages.
 * The browser tests sign in through it, so that Splitkey is tested against an implementation that others wrote.
 */
import { generateKeyPairSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import Provider, {
  type Adapter,
  type AdapterPayload,
  type Configuration,
  type InteractionResults,
} from "oidc-provider";
import type { DevProvider } from "../../src/cli/dev/provider.ts";
import { errorPage, signInPage } from "../../src/cli/dev/provider-page.ts";
import { API_PATH } from "../../src/protocol/names.ts";

const CLIENT_ID = "splitkey";
const SECONDS = 600;
const SIGNIN_PATH = "/sign-in/";

type Context = Parameters<Parameters<Provider["use"]>[0]>[0];

/**
 * Starts a provider with the id `local`, which reports any email address typed into it as verified.
 * It listens on 127.0.0.1, a different site from localhost, so cookies behave as they do with an external provider.
 */
export async function startOidcProvider(publicUrl: string): Promise<DevProvider> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const issuer = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const secret = randomBytes(32).toString("hex");
  const provider = new Provider(issuer, configuration(publicUrl, secret));
  provider.use((context, next) => (context.path.startsWith(SIGNIN_PATH) ? serveSignIn(provider, context) : next()));
  server.on("request", provider.callback());

  const local = { issuer, clientId: CLIENT_ID, name: "Local provider", trustEmail: true };
  return {
    issuer,
    vars: { OPENID_PROVIDERS: JSON.stringify({ local }), OPENID_LOCAL_SECRET: secret },
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

function configuration(publicUrl: string, secret: string): Configuration {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const callback = new URL(`${API_PATH}/openid/local/callback`, publicUrl).href;
  return {
    adapter: memoryAdapter,
    clients: [{ client_id: CLIENT_ID, client_secret: secret, redirect_uris: [callback] }],
    jwks: { keys: [privateKey.export({ format: "jwk" })] },
    // The browser never sends the provider's session cookie back, so every login asks for an email address.
    cookies: { keys: [secret], long: { path: "/unused" } },
    claims: { email: ["email", "email_verified"], profile: ["name"] },
    conformIdTokenClaims: false,
    features: { devInteractions: { enabled: false }, rpInitiatedLogout: { enabled: false } },
    interactions: { url: (_, interaction) => SIGNIN_PATH + interaction.uid },
    ttl: { AccessToken: SECONDS, Grant: SECONDS, IdToken: SECONDS, Interaction: SECONDS, Session: SECONDS },
    clientBasedCORS: () => false,
    findAccount: (_, email) => ({
      accountId: email,
      claims: () => ({ sub: email, email, email_verified: true, name: email.split("@")[0] }),
    }),
    async renderError(context, { error, error_description }) {
      context.body = await errorPage(error_description ?? error);
    },
  };
}

/** The built-in store prints a warning at every start. The library checks the expiry of each record itself. */
function memoryAdapter(): Adapter {
  const records = new Map<string, AdapterPayload>();
  return {
    upsert: async (id, payload) => void records.set(id, payload),
    find: async (id) => records.get(id),
    findByUid: async (uid) => [...records.values()].find((record) => record.uid === uid),
    findByUserCode: async () => undefined,
    consume: async (id) => void Object.assign(records.get(id) ?? {}, { consumed: Math.floor(Date.now() / 1000) }),
    destroy: async (id) => void records.delete(id),
    async revokeByGrantId(grantId) {
      for (const [id, record] of records) if (record.grantId === grantId) records.delete(id);
    },
  };
}

/** Shows the sign-in form, and handles its submission. */
async function serveSignIn(provider: Provider, context: Context): Promise<void> {
  const interaction = await provider.interactionDetails(context.req, context.res).catch(() => undefined);
  if (!interaction) {
    context.status = 400;
    context.body = await errorPage("This attempt has expired. Start again from the sign-in page.");
    return;
  }
  const form = new URLSearchParams(context.method === "POST" ? await text(context.req) : "");
  const accountId = form.get("email")?.trim();
  let result: InteractionResults = { error: "access_denied", error_description: "The user cancelled." };
  if (!form.has("cancel")) {
    if (!accountId) {
      context.body = await signInPage();
      return;
    }
    const grant = new provider.Grant({ accountId, clientId: String(interaction.params.client_id) });
    grant.addOIDCScope(String(interaction.params.scope));
    result = { login: { accountId }, consent: { grantId: await grant.save() } };
  }
  context.status = 303;
  context.redirect(await provider.interactionResult(context.req, context.res, result));
}
