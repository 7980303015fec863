import type { Api } from "../api.ts";
import { accountMethods } from "./account.ts";
import { apiKeyMethods } from "./api-keys.ts";
import { emailMethods } from "./email.ts";
import { invitationMethods } from "./invitations.ts";
import { oauthMethods } from "./oauth.ts";
import { orgMethods } from "./orgs.ts";
import { passkeyMethods } from "./passkeys.ts";
import { passwordMethods } from "./password.ts";
import { providerMethods } from "./providers.ts";
import { totpMethods } from "./totp.ts";
import { usernameMethods } from "./username.ts";
import { verifyMethods } from "./verify.ts";

/** All methods beyond the core: signing in, and managing accounts, apps, API keys and organisations. */
export function featureMethods(api: Api) {
  return {
    ...passwordMethods(api),
    ...usernameMethods(api),
    ...emailMethods(api),
    ...invitationMethods(api),
    ...providerMethods(api),
    ...passkeyMethods(api),
    ...totpMethods(api),
    ...accountMethods(api),
    ...oauthMethods(api),
    ...apiKeyMethods(api),
    ...orgMethods(api),
    ...verifyMethods(api),
  };
}
