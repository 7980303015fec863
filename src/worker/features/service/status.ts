import * as z from "zod/mini";
import { Config, Success } from "../../../protocol/shapes.ts";
import type { Signup } from "../../base/config/policy.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { hasInbox } from "../mail/inbox.ts";
import { requireSchema } from "./schema-versions.ts";

export const health = route({
  method: "GET",
  path: "/health",
  level: "public",
  summary: "Answer 200 once the settings and the schema are good.",
  reply: z.extend(Success, {
    publicUrl: z.string(),
    appOrigins: z.array(z.string()),
    mailTransport: z.string(),
    warnings: z.array(z.string()),
  }),
  async handle({ env, settings, warnings }) {
    await requireSchema(env);
    const { publicUrl, appOrigins, mail } = settings;
    return { ...SUCCESS, publicUrl, appOrigins, mailTransport: mail.transport, warnings: warnings() };
  },
});

export const config = route({
  method: "GET",
  path: "/config",
  level: "public",
  summary: "Give a client what it needs to hash a password and to draw the pages.",
  reply: Config,
  async handle(c) {
    const { appName, logoUrl, accentColor, publicUrl, appOrigins, appLandings } = c.settings;
    const { stylesheetUrl, termsUrl, privacyUrl } = c.settings;
    const { current, previous, minLength, breachedUrl } = c.settings.password;
    const { oauth, apiKeys, orgs } = c.settings.features;
    return {
      ...{ appName, logoUrl, accentColor, stylesheetUrl, termsUrl, privacyUrl, publicUrl, appOrigins, appLandings },
      password: { ...current, parallelism: 1, minLength, previous },
      providers: [...c.settings.providers.values()].map(({ id, name }) => ({ id, name })),
      features: { ...c.settings.features, breachedPasswords: Boolean(breachedUrl), inbox: hasInbox(c) },
      scopes: oauth || apiKeys ? Object.fromEntries(c.settings.scopes) : undefined,
      orgRoles: orgs ? [...c.settings.orgRoles.keys()] : undefined,
      signup: signupMode(c.settings.signup),
      turnstileSiteKey: c.settings.turnstile?.siteKey,
    };
  },
});

function signupMode({ inviteOnly, domains }: Signup): Config["signup"] {
  if (inviteOnly) return "invite";
  return domains.length > 0 ? "domains" : "open";
}
