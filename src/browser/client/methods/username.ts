import type { OwnAccount, User } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { readUsername } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";

export function usernameMethods(api: Api) {
  const change = async (method: "PUT" | "DELETE", body?: object): Promise<User> =>
    (await api.call<{ user: User }>(method, "/username", body)).user;

  return {
    /** Sets or changes the username. `currentPassword` is required if the account has a password. */
    async setUsername(input: { username: string; currentPassword?: string }): Promise<User> {
      const [username, password] = [readUsername(input.username), input.currentPassword];
      if (!password) return change("PUT", { username });
      const { user } = await api.call<OwnAccount>("GET", "/account");
      const hasher = await loadHasher(api, user.email);
      const usernamePasswordHash = await hasher.hashFor(username, password);
      return hasher.withCurrentPassword(password, (proof) =>
        change("PUT", { username, usernamePasswordHash, ...proof }),
      );
    },

    /** Removes the username and returns the updated user. */
    removeUsername: (): Promise<User> => change("DELETE"),
  };
}
