import { WEBHOOK_TYPES, type WebhookType } from "../../../protocol/names.ts";
import type { SettingsReader } from "./reader.ts";

export interface WebhookSettings {
  url: string;
  /** The signing key in base64, without its `whsec_` prefix. */
  secret: string;
  types: WebhookType[];
}

export function readWebhook(read: SettingsReader): WebhookSettings | undefined {
  const url = read.url("WEBHOOK_URL", read.text("WEBHOOK_URL"));
  if (!url) return undefined;
  const hint = 'Make one with `echo "whsec_$(openssl rand -base64 32)"`.';
  const secret = read.required("WEBHOOK_SECRET", hint).replace(/^whsec_/, "");
  if (!/^(?:[A-Za-z0-9+/]{4}){8,}(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/.test(secret)) {
    read.reject("WEBHOOK_SECRET", `must be whsec_ and at least 24 bytes in base64. ${hint}`);
  }
  return { url: url.href, secret, types: readTypes(read) };
}

/**
 * By default a receiver gets only the `user.*` types, so a new release never sends it a type that it does not expect.
 */
function readTypes(read: SettingsReader): WebhookType[] {
  const wanted = read.list("WEBHOOK_EVENTS", /[\s,;[\]]/).map((entry) => entry.toLowerCase());
  return (wanted.length > 0 ? wanted : ["user.*"]).flatMap((entry) => {
    const types = WEBHOOK_TYPES.filter((type) => [type, type.replace(/\w+$/, "*"), "*"].includes(entry));
    if (types.length === 0)
      read.reject("WEBHOOK_EVENTS", `has "${entry}". Use *, org.* or of: ${WEBHOOK_TYPES.join(", ")}.`);
    return types;
  });
}
