import { canonicalEmail } from "../../../protocol/email.ts";
import { cleanValue, type SettingsReader } from "../../base/config/reader.ts";
import type { SiteSettings } from "../../base/config/site.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    mail: MailSettings;
  }
}

export interface Sender {
  name: string;
  email: string;
}

export type MailSettings =
  | { transport: "inbox" }
  | { transport: "cloudflare"; from: Sender }
  | { transport: "resend"; from: Sender; apiKey: string };

export function readMailSettings(read: SettingsReader, site: SiteSettings): MailSettings {
  const choices = 'Choose "cloudflare" or "resend" ("inbox" in development).';
  const transport = read.required("MAIL_TRANSPORT", choices).toLowerCase();
  if (transport === "cloudflare") return { transport, from: readSender(read, site) };
  if (transport === "resend") {
    const apiKey = read.required("RESEND_API_KEY", "Set it with `npx splitkey secret RESEND_API_KEY`.");
    return { transport, from: readSender(read, site), apiKey };
  }
  if (transport !== "inbox") read.reject("MAIL_TRANSPORT", `is "${transport}". ${choices}`);
  if (site.publicUrl && !site.development) {
    read.reject("MAIL_TRANSPORT", `is "inbox", which needs a PUBLIC_URL on localhost. ${choices}`);
  }
  return { transport: "inbox" };
}

function readSender(read: SettingsReader, site: SiteSettings): Sender {
  const example = "Example <login@example.com>";
  const value = read.required("MAIL_FROM", `Give the sender, as in ${example}.`);
  const [, name = "", address = value] = /^(.*)<(.*)>$/.exec(value) ?? [];
  const email = canonicalEmail(address) ?? read.reject("MAIL_FROM", `must be one address, as in ${example}.`) ?? "";
  return { name: cleanValue(name) || site.appName, email };
}
