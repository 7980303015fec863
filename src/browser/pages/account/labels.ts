import type { EventType } from "../../../protocol/names.ts";
import { config } from "../shell/site.ts";
import { lookUp, t } from "../shell/texts.ts";

/**
 * Events whose `reason` is the name of an app or API key. It must not be translated: a key may be called "admin". The
 * same applies to any event that has an `org`.
 */
export const EVENTS_WITH_NAME: EventType[] = [
  "app_allowed",
  "app_removed",
  "grant_reused",
  "key_created",
  "key_removed",
];

/** The provider's display name, or its id if it is no longer configured. */
export function providerName(id: string): string {
  return config.providers.find((provider) => provider.id === id)?.name ?? id;
}

/** The display text for an event's `reason` or a session's `method`. */
export function reasonText(reason: string | undefined): string | undefined {
  return reason && (lookUp(t.eventReasons, reason) ?? providerName(reason.replace(/^openid:/, "")));
}
