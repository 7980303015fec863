/** The one list of features. To add a feature, add its import and its line here. src/worker/feature.ts says what one can do. */

import type { Feature } from "../feature.ts";
import { account } from "../features/account/index.ts";
import { admin } from "../features/admin/index.ts";
import { bearerTokens } from "../features/bearer/index.ts";
import { userImport } from "../features/import/index.ts";
import { invitations } from "../features/invitations/index.ts";
import { apiKeys } from "../features/keys/index.ts";
import { mail } from "../features/mail/index.ts";
import { oauth } from "../features/oauth/index.ts";
import { orgs } from "../features/orgs/index.ts";
import { service } from "../features/service/index.ts";
import { webhooks } from "../features/webhooks/index.ts";
import { emailLinks } from "../methods/email-links/index.ts";
import { passkeys } from "../methods/passkeys/index.ts";
import { password } from "../methods/password/index.ts";
import { providers } from "../methods/providers/index.ts";
import { totp } from "../methods/totp/index.ts";

export const features: readonly Feature[] = [
  // Sign-in methods.
  password,
  emailLinks,
  providers,
  passkeys,
  totp,

  // Features that others build on.
  service,
  account,
  admin,
  mail,
  webhooks,
  invitations,
  bearerTokens,

  // Features that nothing else depends on.
  userImport,
  oauth,
  apiKeys,
  orgs,
];
