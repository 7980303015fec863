import { asciiDomain, normalizeText } from "../../../protocol/email.ts";
import type { SettingsReader } from "./reader.ts";

export interface Signup {
  inviteOnly: boolean;
  /** In ASCII, as addresses have them. With none, every domain is taken. */
  domains: string[];
}

export function readSignup(read: SettingsReader): Signup {
  const mode = read.text("SIGNUP") ?? "open";
  if (!/^(open|invite)$/i.test(mode)) read.reject("SIGNUP", `must be "open" or "invite", not "${mode}".`);
  const entries = read.list("SIGNUP_DOMAINS", /[\s,;[\]]/);
  const domains = entries.flatMap((entry) => {
    const fix = `takes whole domains, such as example.com, not "${entry}". List each subdomain by itself.`;
    return asciiDomain(normalizeText(entry).replace(/^@|\.$/g, "")) ?? read.reject("SIGNUP_DOMAINS", fix) ?? [];
  });
  return { inviteOnly: mode.toLowerCase() !== "open", domains };
}

export function readSecondFactorRule(read: SettingsReader, features: { passkeys: boolean; totp: boolean }): boolean {
  const isRequired = read.flag("REQUIRE_SECOND_FACTOR", false);
  if (isRequired && !features.passkeys && !features.totp) {
    read.reject("REQUIRE_SECOND_FACTOR", "needs TOTP_ENABLED or PASSKEYS_ENABLED, or nobody could set one up.");
  }
  return isRequired;
}
