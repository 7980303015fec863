import type { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import type { Remember } from "./options.ts";
import type { Registration } from "./password.ts";

type InvitedRegistration = { link: Link } & Partial<Pick<Registration, "password" | "name" | "locale" | "timezone">> &
  Remember;

export function invitationMethods(api: Api) {
  /** Whom an invitation's link is for. It spends nothing. */
  async function inspectInvitation(link: Link): Promise<InvitationInfo> {
    return api.call("POST", "/invitations/inspect", readLink(link));
  }

  return {
    inspectInvitation,

    /**
     * Makes a verified account with an invitation's link, and signs in. `password` may be left out while sign-in links
     * are on. Joining an organisation takes `acceptInvitation` as well.
     */
    async registerInvited({
      link,
      password,
      name,
      locale,
      timezone,
      remember,
    }: InvitedRegistration): Promise<SignedIn> {
      const { email } = await inspectInvitation(link);
      const passwordHash = password === undefined ? undefined : await (await loadHasher(api, email)).chosen(password);
      return api.signIn("/invitations/register", { ...readLink(link), passwordHash, name, locale, timezone, remember });
    },
  };
}
