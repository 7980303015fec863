import { asciiDomain, foldAddress } from "../../../protocol/address.ts";
import type { Reader } from "./reader.ts";

export interface Signup {
  inviteOnly: boolean;
  /** In ASCII, as addresses have them. With none, every domain is taken. */
  domains: string[];
}

export function readSignup(read: Reader): Signup {
  const mode = read.text("SIGNUP") ?? "open";
  if (!/^(open|invite)$/i.test(mode)) read.refuse("SIGNUP", `must be "open" or "invite", not "${mode}".`);
  const entries = read.list("SIGNUP_DOMAINS", /[\s,;[\]]/);
  const domains = entries.flatMap((entry) => {
    const fix = `takes whole domains, such as example.com, not "${entry}". List each subdomain by itself.`;
    return asciiDomain(foldAddress(entry).replace(/^@|\.$/g, "")) ?? read.refuse("SIGNUP_DOMAINS", fix) ?? [];
  });
  return { inviteOnly: mode.toLowerCase() !== "open", domains };
}

export function readSecondFactorRule(read: Reader, features: { passkeys: boolean; totp: boolean }): boolean {
  const isRequired = read.flag("REQUIRE_SECOND_FACTOR", false);
  if (isRequired && !features.passkeys && !features.totp) {
    read.refuse("REQUIRE_SECOND_FACTOR", "needs TOTP_ENABLED or PASSKEYS_ENABLED, or nobody could set one up.");
  }
  return isRequired;
}
