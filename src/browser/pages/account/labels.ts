import type { EventType } from "../../../protocol/names.ts";
import { config } from "../shell/site.ts";
import { lookUp, t } from "../shell/texts.ts";

/** Their `reason` is a name, and no word of ours: a key may be called "admin". So is that of an event with `org`. */
export const EVENTS_WITH_NAME: EventType[] = [
  "app_allowed",
  "app_removed",
  "grant_reused",
  "key_created",
  "key_removed",
];

/** A provider that is no longer set up has only its id. */
export function providerName(id: string): string {
  return config.providers.find((provider) => provider.id === id)?.name ?? id;
}

/** An event's `reason`, or a sign-in's `method`, in words. */
export function reasonText(reason: string | undefined): string | undefined {
  return reason && (lookUp(t.eventReasons, reason) ?? providerName(reason.replace(/^openid:/, "")));
}
