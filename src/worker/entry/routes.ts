import * as z from "zod/mini";
import * as account from "../features/account/routes.ts";
import * as admin from "../features/admin/routes.ts";
import * as importing from "../features/import/routes.ts";
import * as invitations from "../features/invitations/routes.ts";
import * as keys from "../features/keys/routes.ts";
import * as mail from "../features/mail/routes.ts";
import * as oauth from "../features/oauth/routes.ts";
import * as orgs from "../features/orgs/routes.ts";
import * as service from "../features/service/routes.ts";
import { describeApi } from "../http/openapi.ts";
import { type Route, route } from "../http/route.ts";
import * as mailed from "../methods/mailed/routes.ts";
import * as passkeys from "../methods/passkeys/routes.ts";
import * as password from "../methods/password/routes.ts";
import * as providers from "../methods/providers/routes.ts";
import * as totp from "../methods/totp/routes.ts";

const openApi = route({
  method: "GET",
  path: "/openapi.json",
  level: "public",
  summary: "Describe this API in OpenAPI 3.1.",
  reply: z.record(z.string(), z.unknown()),
  async handle(c) {
    return describeApi(routes, c.settings);
  },
});

const folders = [
  service,
  password,
  mailed,
  providers,
  passkeys,
  totp,
  account,
  admin,
  importing,
  invitations,
  oauth,
  keys,
  orgs,
  mail,
];

/** The route table: whatever a folder's routes.ts exports is served. */
export const routes: Route[] = [...folders.flatMap((folder) => Object.values<Route>(folder)), openApi];
