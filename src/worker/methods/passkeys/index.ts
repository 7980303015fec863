import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { sql } from "../../base/store/database.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as login from "./login.ts";
import * as manage from "./manage.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    passkeys: { enabled: boolean };
  }
}

declare module "../../core/tokens/kinds.ts" {
  interface OneTimeKinds {
    passkeyRegistration: UserBound & { kind: "passkey-register"; challenge: string };
    passkeyLogin: { kind: "passkey-login"; challenge: string };
  }
}

/** There is no `isEnabled`: users can still rename and remove their passkeys while passkeys are off. */
export const passkeys = defineFeature({
  name: "passkeys",
  settings: (read) => ({ passkeys: { enabled: read.flag("PASSKEYS_ENABLED", true) } }),
  routes: routesIn(login, manage),
  hasCredential: hasUsablePasskey,
  hasSecondFactor: hasUsablePasskey,
});

function hasUsablePasskey({ settings }: Service, uid: string): Statement | undefined {
  return settings.passkeys.enabled ? sql`EXISTS (SELECT 1 FROM passkeys WHERE uid = ${uid})` : undefined;
}
