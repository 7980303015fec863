import type { Challenge, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { syncAfterChallenge } from "../password/sync.ts";

export function totpMethods(api: Api) {
  async function recoveryCodes(path: string, body?: object): Promise<string[]> {
    return (await api.call<{ recoveryCodes: string[] }>("POST", path, body)).recoveryCodes;
  }

  return {
    /** Answers the challenge of a `second_factor_required` error with an authenticator or recovery code. */
    async secondFactor({ challenge, code }: { challenge: Challenge; code: string }): Promise<SignedIn> {
      const signedIn = await api.signIn("/second-factor", { id: challenge.id, key: challenge.key, code });
      return syncAfterChallenge(api, challenge, signedIn);
    },

    /** Creates a secret for an authenticator app. It takes effect only after `enableTotp`. */
    setupTotp: (): Promise<{ secret: string; uri: string }> => api.call("POST", "/totp/setup"),

    /** Turns on the authenticator app with its first code. Returns the recovery codes. */
    enableTotp: ({ code }: { code: string }): Promise<string[]> => recoveryCodes("/totp/enable", { code }),

    /** Turns off the authenticator app. */
    disableTotp: (): Promise<void> => api.act("DELETE", "/totp"),

    /** Replaces all recovery codes and returns the new ones. */
    renewRecoveryCodes: (): Promise<string[]> => recoveryCodes("/totp/recovery-codes"),
  };
}
