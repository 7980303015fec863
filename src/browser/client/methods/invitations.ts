import type { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import type { Remember } from "./options.ts";
import type { Registration } from "./password.ts";

type InvitedRegistration = { link: Link } & Partial<Pick<Registration, "password" | "name" | "locale" | "timezone">> &
  Remember;

export function invitationMethods(api: Api) {
  async function inspectInvitation(link: Link): Promise<InvitationInfo> {
    return api.call("POST", "/invitations/inspect", readLink(link));
  }

  return {
    /** Returns who an invitation link is for, without consuming it. */
    inspectInvitation,

    /**
     * Creates a verified account from an invitation link, and signs in. `password` is optional if magic links are
     * enabled. To join the organisation, also call `acceptInvitation`.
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
      const passwordHash = password === undefined ? undefined : await (await loadHasher(api, email)).hashNew(password);
      return api.signIn("/invitations/register", { ...readLink(link), passwordHash, name, locale, timezone, remember });
    },
  };
}
