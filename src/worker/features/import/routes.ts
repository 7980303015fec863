import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { route } from "../../http/route.ts";
import { importUsers } from "./run.ts";
import { countImported } from "./store.ts";

export const importBatch = route({
  ...ADMIN_ROUTES.importUsers,
  async handle(c, { body }) {
    return { results: await importUsers(c, body.users, body.dryRun ?? false) };
  },
});

export const importStatus = route({
  ...ADMIN_ROUTES.getImportStatus,
  async handle({ env, settings: { password } }) {
    const counts = await countImported(env.DB);
    return { ...counts, passwordsEnabled: password.acceptsImported, usernamesEnabled: password.usernames };
  },
});
