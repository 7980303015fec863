import type { LinkInfo, OwnAccount, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readEmail, readLink, readNewEmail, readUsername } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import { withSync } from "../password/sync.ts";
import type { MailRequest, Remember } from "./options.ts";

export interface Registration extends MailRequest {
  password: string;
  name?: string;
  locale?: string;
  timezone?: string;
}

export type Credentials = ({ email: string; username?: undefined } | { username: string; email?: undefined }) & {
  password: string;
};

// Bodies name each field: spreading a caller's object could send a `passwordAgain` in the clear.
export function passwordMethods(api: Api) {
  return {
    /** Mails a link to the address. The answer is the same whether or not it has an account. */
    async register({
      email: typed,
      password,
      name,
      locale,
      timezone,
      next,
      captcha,
      attempt,
    }: Registration): Promise<void> {
      const email = readNewEmail(typed);
      const passwordHash = await (await loadHasher(api, email)).chosen(password);
      await api.act("POST", "/register", { email, passwordHash, name, locale, timezone, next, captcha, attempt });
    },

    async login(input: Credentials & Remember): Promise<SignedIn> {
      const { password, remember } = input;
      const [field, name] =
        input.username === undefined || input.email
          ? ["email", readEmail(input.email ?? "")]
          : ["username", readUsername(input.username)];
      const hasher = await loadHasher(api, name);
      const hashes = await hasher.existing(password);
      const body = { [field]: name, ...hashes, remember };
      const attempt = hasher.orTyped("anyone", (typed) => api.signIn("/login", { ...body, password: typed }), password);
      return withSync(api, attempt, async ({ email, username }) => {
        const under = async (other: string | null) =>
          other === name ? hashes.passwordHash : other && hasher.under(other, password);
        return { passwordHash: await under(email), usernamePasswordHash: await under(username) };
      });
    },

    async forgotPassword({ email, next, captcha, attempt }: MailRequest): Promise<void> {
      await api.act("POST", "/password/forgot", { email: readEmail(email), next, captcha, attempt });
    },

    /** Spends a reset link. Every other sign-in ends. */
    async resetPassword({ link, password, remember }: { link: Link; password: string } & Remember): Promise<SignedIn> {
      const token = readLink(link);
      const { email, username } = await api.call<LinkInfo>("POST", "/link/inspect", token);
      const hasher = await loadHasher(api, email);
      const passwordHash = await hasher.chosen(password);
      const usernamePasswordHash = await hasher.underUsername(username, password);
      return api.signIn("/password/reset", { ...token, passwordHash, usernamePasswordHash, remember });
    },

    /** Changes the password, or sets a first one. Every other sign-in ends. */
    async changePassword(input: { currentPassword?: string; password: string }): Promise<SignedIn> {
      const { user } = await api.call<OwnAccount>("GET", "/account");
      const hasher = await loadHasher(api, user.email);
      const passwordHash = await hasher.chosen(input.password);
      const usernamePasswordHash = await hasher.underUsername(user.username, input.password);
      return hasher.confirmed(input.currentPassword, (proof) =>
        api.signIn("/password/change", { passwordHash, usernamePasswordHash, ...proof }),
      );
    },
  };
}
