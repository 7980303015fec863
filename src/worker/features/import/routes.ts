import { ImportReply, ImportRequest, ImportStatus } from "../../../protocol/import.ts";
import { route } from "../../http/route.ts";
import { importUsers } from "./run.ts";
import { countImported } from "./store.ts";

export const importBatch = route({
  method: "POST",
  path: "/admin/import",
  level: "admin",
  summary: "Bring users from another system, each row by itself. It is safe to repeat, and sends no mail or webhook.",
  body: ImportRequest,
  reply: ImportReply,
  async handle(c, { body }) {
    return { results: await importUsers(c, body.users, body.dryRun ?? false) };
  },
});

export const importStatus = route({
  method: "GET",
  path: "/admin/import",
  level: "admin",
  summary: "Count the imported users, and those who still have their old password hash.",
  reply: ImportStatus,
  async handle({ env, settings: { password } }) {
    const counts = await countImported(env.DB);
    return { ...counts, passwordsEnabled: password.acceptsImported, usernamesEnabled: password.usernames };
  },
});
