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

// Request bodies list each field, because spreading the caller's object could send a `passwordAgain` in plaintext.
export function passwordMethods(api: Api) {
  return {
    /**
     * Registers a user and emails them a link. The result is the same whether or not the email address has an account.
     */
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
      const passwordHash = await (await loadHasher(api, email)).hashNew(password);
      await api.act("POST", "/register", { email, passwordHash, name, locale, timezone, next, captcha, attempt });
    },

    /** Signs in with a password and either an email address or a username. */
    async login(input: Credentials & Remember): Promise<SignedIn> {
      const { password, remember } = input;
      const [field, name] =
        input.username === undefined || input.email
          ? ["email", readEmail(input.email ?? "")]
          : ["username", readUsername(input.username)];
      const hasher = await loadHasher(api, name);
      const hashes = await hasher.hashCurrent(password);
      const body = { [field]: name, ...hashes, remember };
      const attempt = hasher.withPlaintextFallback(
        "anonymous",
        (plaintext) => api.signIn("/login", { ...body, password: plaintext }),
        password,
      );
      return withSync(api, attempt, async ({ email, username }) => {
        const hashFor = async (other: string | null) =>
          other === name ? hashes.passwordHash : other && hasher.hashFor(other, password);
        return { passwordHash: await hashFor(email), usernamePasswordHash: await hashFor(username) };
      });
    },

    /** Emails a password reset link. */
    async forgotPassword({ email, next, captcha, attempt }: MailRequest): Promise<void> {
      await api.act("POST", "/password/forgot", { email: readEmail(email), next, captcha, attempt });
    },

    /** Sets a new password with a reset link, and signs in. All other sessions are revoked. */
    async resetPassword({ link, password, remember }: { link: Link; password: string } & Remember): Promise<SignedIn> {
      const token = readLink(link);
      const { email, username } = await api.call<LinkInfo>("POST", "/link/inspect", token);
      const hasher = await loadHasher(api, email);
      const passwordHash = await hasher.hashNew(password);
      const usernamePasswordHash = await hasher.hashForUsername(username, password);
      return api.signIn("/password/reset", { ...token, passwordHash, usernamePasswordHash, remember });
    },

    /** Changes the password, or sets one if the account has none. All other sessions are revoked. */
    async changePassword(input: { currentPassword?: string; password: string }): Promise<SignedIn> {
      const { user } = await api.call<OwnAccount>("GET", "/account");
      const hasher = await loadHasher(api, user.email);
      const passwordHash = await hasher.hashNew(input.password);
      const usernamePasswordHash = await hasher.hashForUsername(user.username, input.password);
      return hasher.withCurrentPassword(input.currentPassword, (proof) =>
        api.signIn("/password/change", { passwordHash, usernamePasswordHash, ...proof }),
      );
    },
  };
}
