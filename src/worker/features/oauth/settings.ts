import { DAY } from "../../../protocol/time.ts";
import type { SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    oauth: ReturnType<typeof readOAuth>;
  }
}

export function readOAuth(read: SettingsReader) {
  return {
    /** Clients may register themselves, or be known by a metadata document. */
    openClients: read.flag("OAUTH_OPEN_CLIENTS", false),
    accessSeconds: read.integer("OAUTH_ACCESS_SECONDS", 3600, 60, DAY),
    idleSeconds: read.integer("OAUTH_IDLE_SECONDS", 30 * DAY, DAY, 400 * DAY),
    maxSeconds: read.integer("OAUTH_MAX_SECONDS", 365 * DAY, 600, 400 * DAY),
  };
}
