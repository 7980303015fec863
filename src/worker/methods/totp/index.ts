import { sql } from "../../base/store/database.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import { totpCounter } from "./limits.ts";
import * as routes from "./routes.ts";
import { findTimeStep } from "./totp.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    totp: { enabled: boolean; driftSteps: number; wrongPerChallenge: number; wrongPerDay: number };
  }
}

/**
 * Authenticator apps and recovery codes. There is no `isEnabled`, because users who have already set up an app must
 * still enter its codes while `TOTP_ENABLED` is off.
 */
export const totp = defineFeature({
  name: "totp",
  settings(read, { requireSecondFactor, passkeys }) {
    const enabled = read.flag("TOTP_ENABLED", true);
    if (requireSecondFactor && !enabled && !passkeys?.enabled) {
      read.reject("REQUIRE_SECOND_FACTOR", "needs TOTP_ENABLED or PASSKEYS_ENABLED, or nobody could set one up.");
    }
    return {
      totp: {
        enabled,
        driftSteps: read.integer("TOTP_DRIFT_STEPS", 1, 0, 1),
        wrongPerChallenge: read.integer("WRONG_CODES_PER_CHALLENGE", 5, 1, 100),
        wrongPerDay: read.integer("WRONG_CODES_PER_DAY", 20, 1, 1000),
      },
    };
  },
  routes: routesIn(routes),
  hasSecondFactor: (_, uid) => sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND totp_enabled)`,
  loginCounters: async (service, { uid }) => [await totpCounter(service, uid)],
  warmUp: () => void findTimeStep({ secret: "AAAAAAAA", recoveryKey: "" }, "000000", 1),
});
