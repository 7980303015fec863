import type { Config } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";
import { hashWithName } from "./hash.ts";
import { requireGoodPassword, requireUnbreached } from "./rules.ts";

/**
 * Returns the hashing functions for one request. `name` goes into the salt: it is the email address, or the username
 * when signing in by username. `/config` is fetched each time, so a page that stays open never uses outdated
 * parameters.
 */
export async function loadHasher(api: Api, name: string) {
  const config = await api.call<Config>("GET", "/config");
  const { previous } = config.password;

  /** Hashes a password with the given name in the salt, such as the username or the account's new email address. */
  const hashFor = (other: string, password: string): Promise<string> => hashWithName(other, password, config.password);

  /** Hashes the current password with both the current and previous parameters, as its verifier may use either. */
  async function hashCurrent(password: string): Promise<{ passwordHash: string; previousPasswordHash?: string }> {
    return {
      passwordHash: await hashFor(name, password),
      previousPasswordHash: previous && (await hashWithName(name, password, previous)),
    };
  }

  /**
   * Sends the hash first, and retries with the plaintext password if the hash is rejected and the account may have an
   * imported password hash. This is the only place where a plaintext password is sent.
   *
   * The Worker tells an `identified` caller whether the account has an imported hash. It must not reveal that to an
   * `anonymous` caller, so in that case the client retries without knowing.
   */
  function withPlaintextFallback<Reply>(
    caller: "identified" | "anonymous",
    send: (plaintext?: string) => Promise<Reply>,
    password: string,
  ) {
    return send().catch((error: unknown) => {
      if (!api.importedPasswords || !config.features.importedPasswords) throw error;
      if (!hasCode(error, "invalid_credentials")) throw error;
      if (caller === "identified" ? error.reason !== "importedPassword" : error.reason === "challengeOver") throw error;
      return send(password);
    });
  }

  return {
    hashFor,
    hashCurrent,
    withPlaintextFallback,

    /** Checks a new password against the password rules, and hashes it. */
    async hashNew(password: string): Promise<string> {
      await requireGoodPassword(name, password, config);
      if (config.features.breachedPasswords) await requireUnbreached(api, password);
      return hashFor(name, password);
    },

    async hashForUsername(username: string | null | undefined, password: string): Promise<string | undefined> {
      return username && config.features.usernames ? hashFor(username, password) : undefined;
    },

    /** Calls `send` with the fields that prove the current password, or with no fields if no password is given. */
    async withCurrentPassword<Reply>(
      password: string | undefined,
      send: (proof: object) => Promise<Reply>,
    ): Promise<Reply> {
      if (!password) return send({});
      const { passwordHash: currentPasswordHash, previousPasswordHash } = await hashCurrent(password);
      const proof = { currentPasswordHash, previousPasswordHash };
      return withPlaintextFallback("identified", (currentPassword) => send({ ...proof, currentPassword }), password);
    },
  };
}
