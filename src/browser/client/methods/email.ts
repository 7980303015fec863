import type { LinkInfo, LinkToken, OwnAccount, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readEmail, readLink, readNewEmail } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import type { AttemptOption, MailRequest, Next, Remember } from "./options.ts";

export function emailMethods(api: Api) {
  const inspectLink = async (link: Link): Promise<LinkInfo> => api.call("POST", "/link/inspect", readLink(link));

  return {
    /** What an emailed link is for. It spends nothing. */
    inspectLink,

    resendVerification: ({ next, attempt }: Next & AttemptOption = {}): Promise<void> =>
      api.act("POST", "/email/resend", { next, attempt }),

    /** Exchanges a mail's code for its link, which the method for that `kind` of link then takes. */
    redeemCode: ({ attempt, code }: { attempt: string; code: string }): Promise<LinkToken> =>
      api.call("POST", "/code", { attempt, code }),

    /** Spends a verification link. It needs the password, that same user's sign-in, or the attempt that registered. */
    async verifyEmail({
      link,
      password,
      attempt,
      remember,
    }: { link: Link; password?: string } & AttemptOption & Remember): Promise<SignedIn> {
      const body = { ...readLink(link), attempt, remember };
      if (!password) return api.signIn("/email/verify", body);
      const hasher = await loadHasher(api, (await inspectLink(link)).email);
      const hashes = await hasher.existing(password);
      const send = (typed?: string) => api.signIn("/email/verify", { ...body, ...hashes, password: typed });
      return hasher.orTyped("known", send, password);
    },

    /** Mails a link to the new address. It needs the password if the account has one. */
    async changeEmail({ email: typed, currentPassword }: { email: string; currentPassword?: string }): Promise<void> {
      const email = readNewEmail(typed);
      if (!currentPassword) return api.act("POST", "/email/change", { email });
      const { user } = await api.call<OwnAccount>("GET", "/account");
      const hasher = await loadHasher(api, user.email);
      const passwordHash = await hasher.under(email, currentPassword);
      const usernamePasswordHash = await hasher.underUsername(user.username, currentPassword);
      await hasher.confirmed(currentPassword, (proof) =>
        api.act("POST", "/email/change", { email, passwordHash, usernamePasswordHash, ...proof }),
      );
    },

    /** Spends the link that `changeEmail` sent. That same user must be signed in. */
    async confirmEmailChange({ link }: { link: Link }): Promise<SignedIn> {
      return api.signIn("/email/change/confirm", readLink(link));
    },

    async sendMagicLink({ email, next, captcha, attempt }: MailRequest): Promise<void> {
      await api.act("POST", "/magic-link", { email: readEmail(email), next, captcha, attempt });
    },

    async loginWithMagicLink({ link, remember }: { link: Link } & Remember): Promise<SignedIn> {
      return api.signIn("/magic-link/confirm", { ...readLink(link), remember });
    },
  };
}
