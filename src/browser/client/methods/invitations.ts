import type { InvitationInfo, SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink } from "../input.ts";
import { loadHasher } from "../password/hasher.ts";
import type { Remember } from "./options.ts";
import type { Registration } from "./password.ts";

type Acceptance = { link: Link } & Pick<Registration, "password" | "name" | "locale" | "timezone"> & Remember;

export function invitationMethods(api: Api) {
  /** Whom an invitation's link is for. It spends nothing. */
  async function inspectInvitation(link: Link): Promise<InvitationInfo> {
    return api.call("POST", "/invitations/inspect", readLink(link));
  }

  return {
    inspectInvitation,

    /** Spends an invitation's link on a verified account, and signs in. */
    async registerInvited({ link, password, name, locale, timezone, remember }: Acceptance): Promise<SignedIn> {
      const { email } = await inspectInvitation(link);
      const passwordHash = await (await loadHasher(api, email)).chosen(password);
      return api.signIn("/invitations/register", { ...readLink(link), passwordHash, name, locale, timezone, remember });
    },
  };
}
