import { config } from "../shell/site.ts";
import { lookUp, t } from "../shell/texts.ts";

/** A provider that is no longer set up has only its id. */
export function providerName(id: string): string {
  return config.providers.find((provider) => provider.id === id)?.name ?? id;
}

/** An event's `reason`, or a sign-in's `method`, in words. */
export function reasonText(reason: string | undefined): string | undefined {
  return reason && (lookUp(t.eventReasons, reason) ?? providerName(reason.replace(/^openid:/, "")));
}
