/** Better Auth on D1, with one instance per isolate. Its rate limits are off, which can only make it faster. */
import { env } from "cloudflare:workers";
import { apiKey } from "@better-auth/api-key";
import { type BetterAuthOptions, betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { Hono } from "hono";

const { DB, PUBLIC_URL, SECRET, COOKIE_CACHE, API_KEYS } = env as { DB: D1Database } & Record<string, string>;

const options = {
  database: DB,
  baseURL: PUBLIC_URL,
  secret: SECRET,
  emailAndPassword: { enabled: true },
  session: { cookieCache: { enabled: COOKIE_CACHE === "true", maxAge: 1800 } },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
} satisfies BetterAuthOptions;

// The API key plugin hooks into every request, so the session checks are measured without it.
const optionsWithKeys = { ...options, plugins: [apiKey({ rateLimit: { enabled: false } })] };
const authWithKeys = API_KEYS === "true" ? betterAuth(optionsWithKeys) : undefined;
const auth = authWithKeys ?? betterAuth(options);

export default new Hono()
  .post("/migrate", async (c) => {
    await (await getMigrations(authWithKeys ? optionsWithKeys : options)).runMigrations();
    return c.json({});
  })
  .post("/verify-key", async (c) => c.json(await authWithKeys?.api.verifyApiKey({ body: await c.req.json() })))
  .on(["GET", "POST"], "/api/auth/*", (c) => auth.handler(c.req.raw));
