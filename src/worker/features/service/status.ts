import * as z from "zod/mini";
import { Config, Success } from "../../../protocol/shapes.ts";
import type { SignupPolicy } from "../../base/config/settings.ts";
import type { RequestContext } from "../../base/service.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { hasInbox } from "../mail/transports.ts";
import { requireSchema } from "./schema-versions.ts";

export const health = route({
  method: "GET",
  path: "/health",
  level: "public",
  summary: "Return 200 if the settings are valid and the database migrations are applied.",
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
  summary: "Get the public configuration that a client needs to hash passwords and render the pages.",
  reply: Config,
  async handle(c) {
    const reply = baseConfig(c);
    for (const feature of c.features) {
      const { features, ...added } = feature.publicConfig?.(c.settings) ?? {};
      Object.assign(reply, added);
      Object.assign(reply.features, features);
    }
    return reply;
  },
});

function baseConfig(c: RequestContext): Config {
  const { settings } = c;
  const { current, previous, minLength, breachedUrl, usernames, acceptsImported } = settings.password;
  return {
    appName: settings.appName,
    logoUrl: settings.logoUrl,
    accentColor: settings.accentColor,
    stylesheetUrl: settings.stylesheetUrl,
    termsUrl: settings.termsUrl,
    privacyUrl: settings.privacyUrl,
    publicUrl: settings.publicUrl,
    appOrigins: settings.appOrigins,
    appLandings: settings.appLandings,
    password: { ...current, parallelism: 1, minLength, previous },
    providers: [...settings.providerNames].map(([id, name]) => ({ id, name })),
    features: {
      passkeys: settings.passkeys.enabled,
      totp: settings.totp.enabled,
      magicLink: settings.magicLink.enabled,
      usernames,
      importedPasswords: acceptsImported,
      breachedPasswords: Boolean(breachedUrl),
      inbox: hasInbox(c),
      // The features themselves turn these on, through `publicConfig`.
      oauth: false,
      apiKeys: false,
      orgs: false,
      createOrgs: false,
    },
    signup: signupMode(settings.signup),
    turnstileSiteKey: settings.turnstile?.siteKey,
  };
}

function signupMode({ inviteOnly, domains }: SignupPolicy): Config["signup"] {
  if (inviteOnly) return "invite";
  return domains.length > 0 ? "domains" : "open";
}
