import { canonicalResource } from "../../../protocol/oauth.ts";
import { DAY } from "../../../protocol/time.ts";
import type { SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    oauth: ReturnType<typeof readOAuthSettings>;
  }
}

export function readOAuthSettings(read: SettingsReader) {
  return {
    enabled: read.flag("OAUTH_ENABLED", false),
    resources: readResourceUrls(read),
    /** Clients may register dynamically, or identify themselves with a metadata document. */
    openClients: read.flag("OAUTH_OPEN_CLIENTS", false),
    accessSeconds: read.integer("OAUTH_ACCESS_SECONDS", 3600, 60, DAY),
    idleSeconds: read.integer("OAUTH_IDLE_SECONDS", 30 * DAY, DAY, 400 * DAY),
    maxSeconds: read.integer("OAUTH_MAX_SECONDS", 365 * DAY, 600, 400 * DAY),
  };
}

function readResourceUrls(read: SettingsReader): string[] {
  return read.urls("OAUTH_RESOURCES").flatMap((text) => {
    const url = read.url("OAUTH_RESOURCES", text);
    return (url && (canonicalResource(url.href) ?? read.reject("OAUTH_RESOURCES", "must have no # in a URL."))) ?? [];
  });
}
