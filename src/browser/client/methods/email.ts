import type { LinkInfo, LinkToken, OwnAccount, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readEmail, readLink, readNewEmail } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import type { AttemptOption, MailRequest, Next, Remember } from "./options.ts";

export function emailMethods(api: Api) {
  const inspectLink = async (link: Link): Promise<LinkInfo> => api.call("POST", "/link/inspect", readLink(link));

  return {
    /** Returns what an emailed link is for, without consuming it. */
    inspectLink,

    /** Sends the signed-in user a new verification email. */
    resendVerification: ({ next, attempt }: Next & AttemptOption = {}): Promise<void> =>
      api.act("POST", "/email/resend", { next, attempt }),

    /** Exchanges the code from an email for that email's link. Pass the link to the method that matches its `kind`. */
    redeemCode: ({ attempt, code }: { attempt: string; code: string }): Promise<LinkToken> =>
      api.call("POST", "/code", { attempt, code }),

    /**
     * Verifies an email address with its link, and signs in. It also needs one of these: the password, a session of the
     * same user, or the `attempt` that was used to register.
     */
    async verifyEmail({
      link,
      password,
      attempt,
      remember,
    }: { link: Link; password?: string } & AttemptOption & Remember): Promise<SignedIn> {
      const body = { ...readLink(link), attempt, remember };
      if (!password) return api.signIn("/email/verify", body);
      const hasher = await loadHasher(api, (await inspectLink(link)).email);
      const hashes = await hasher.hashCurrent(password);
      const send = (plaintext?: string) => api.signIn("/email/verify", { ...body, ...hashes, password: plaintext });
      return hasher.withPlaintextFallback("identified", send, password);
    },

    /**
     * Sends a confirmation link to the new email address. `currentPassword` is required if the account has a password.
     */
    async changeEmail({ email: typed, currentPassword }: { email: string; currentPassword?: string }): Promise<void> {
      const email = readNewEmail(typed);
      if (!currentPassword) return api.act("POST", "/email/change", { email });
      const { user } = await api.call<OwnAccount>("GET", "/account");
      const hasher = await loadHasher(api, user.email);
      const passwordHash = await hasher.hashFor(email, currentPassword);
      const usernamePasswordHash = await hasher.hashForUsername(user.username, currentPassword);
      await hasher.withCurrentPassword(currentPassword, (proof) =>
        api.act("POST", "/email/change", { email, passwordHash, usernamePasswordHash, ...proof }),
      );
    },

    /** Completes an email change with the link that `changeEmail` sent. The same user must be signed in. */
    async confirmEmailChange({ link }: { link: Link }): Promise<SignedIn> {
      return api.signIn("/email/change/confirm", readLink(link));
    },

    /** Emails a sign-in link. */
    async sendMagicLink({ email, next, captcha, attempt }: MailRequest): Promise<void> {
      await api.act("POST", "/magic-link", { email: readEmail(email), next, captcha, attempt });
    },

    /** Signs in with the link that `sendMagicLink` sent. */
    async loginWithMagicLink({ link, remember }: { link: Link } & Remember): Promise<SignedIn> {
      return api.signIn("/magic-link/confirm", { ...readLink(link), remember });
    },
  };
}
