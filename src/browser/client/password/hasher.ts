import type { Config } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";
import { requireUnbreached } from "./breached.ts";
import { hashWithName } from "./hash.ts";
import { requireGoodPassword } from "./rules.ts";

/**
 * Hashes for one request, salted with `name`: an address, or the username of a sign-in.
 * It reads `/config` anew, so that a page left open never uses replaced parameters.
 */
export async function loadHasher(api: Api, name: string) {
  const config = await api.call<Config>("GET", "/config");
  const { previous } = config.password;

  /** The same password under another name: the username, or the address that the account is moving to. */
  const under = (other: string, password: string): Promise<string> => hashWithName(other, password, config.password);

  /** The password that the account has, under each set of parameters that its verifier may use. */
  async function existing(password: string): Promise<{ passwordHash: string; previousPasswordHash?: string }> {
    return {
      passwordHash: await under(name, password),
      previousPasswordHash: previous && (await hashWithName(name, password, previous)),
    };
  }

  /**
   * The only place where a password leaves as it was typed, and only once its hash was refused.
   * To a `known` caller the Worker says whether the account has an imported hash. To `anyone` it must not.
   */
  function orTyped<Reply>(caller: "known" | "anyone", send: (typed?: string) => Promise<Reply>, password: string) {
    return send().catch((error: unknown) => {
      if (!api.importedPasswords || !config.features.importedPasswords) throw error;
      if (!hasCode(error, "invalid_credentials")) throw error;
      if (caller === "known" ? error.reason !== "importedPassword" : error.reason === "challengeOver") throw error;
      return send(password);
    });
  }

  return {
    under,
    existing,
    orTyped,

    /** A password that is being chosen, and so must meet the rules. */
    async chosen(password: string): Promise<string> {
      await requireGoodPassword(name, password, config);
      if (config.features.breachedPasswords) await requireUnbreached(api, password);
      return under(name, password);
    },

    async underUsername(username: string | null | undefined, password: string): Promise<string | undefined> {
      return username && config.features.usernames ? under(username, password) : undefined;
    },

    /** Sends a change with the fields that prove the current password, if one is given. */
    async confirmed<Reply>(password: string | undefined, send: (proof: object) => Promise<Reply>): Promise<Reply> {
      if (!password) return send({});
      const { passwordHash: currentPasswordHash, previousPasswordHash } = await existing(password);
      const proof = { currentPasswordHash, previousPasswordHash };
      return orTyped("known", (currentPassword) => send({ ...proof, currentPassword }), password);
    },
  };
}
