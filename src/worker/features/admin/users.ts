import { validate as isUuid } from "uuid";
import * as z from "zod/mini";
import { AdminDetail, AdminUserPage } from "../../../protocol/admin-shapes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { canonicalEmail, normalizeText } from "../../../protocol/email.ts";
import { normalizeId, pageSize, role } from "../../../protocol/fields.ts";
import { findUser } from "../../base/store/users.ts";
import { decodeCursor, encodeCursor, textCursor } from "../../http/paging.ts";
import { route } from "../../http/route.ts";
import { describeInFull, serializeAdminUser } from "../account/describe.ts";
import { diagnose } from "./obstacles.ts";
import { searchUsers } from "./search.ts";
import { pageOfUsers } from "./store.ts";
import { noSuchUser } from "./target.ts";

const text = z._default(z.string().check(z.maxLength(1024)), "");

export const listUsers = route({
  method: "GET",
  path: "/admin/users",
  level: "admin",
  summary:
    "Page through users. `q` is a uid, or the start of an address. " +
    "`search` finds part of an address, a name, a username or an externalId, and `role` those who have it.",
  query: z.object({ q: text, search: text, role: z.optional(role), cursor: textCursor, limit: pageSize }),
  reply: AdminUserPage,
  async handle(c, { query: { search, role, limit: size, ...query } }) {
    const after = decodeCursor(query.cursor);
    if (search || role) {
      if (query.q)
        throw new ApiError("invalid_request", { field: "q", message: 'Send "q" without "search" and "role".' });
      const { rows, cursor, incomplete } = await searchUsers(c.env.DB, { text: search, role, after, size });
      return { users: rows.map(serializeAdminUser), cursor: cursor && encodeCursor(cursor), incomplete };
    }
    const q = canonicalEmail(query.q) ?? normalizeText(query.q);
    const byUid = isUuid(q) && (await findUser(c.env.DB, q));
    if (byUid) return { users: [serializeAdminUser(byUid)], cursor: null };
    const { rows, cursor } = await pageOfUsers(c.env.DB, q, after, size);
    return { users: rows.map(serializeAdminUser), cursor: cursor && encodeCursor(cursor) };
  },
});

export const showOneUser = route({
  method: "GET",
  path: "/admin/users/:uid",
  level: "admin",
  summary: "Show a user, their ways of signing in, their sign-ins, and what may keep them out.",
  reply: AdminDetail,
  async handle(c, { params }) {
    const user = await findUser(c.env.DB, normalizeId(params.uid));
    if (!user) throw noSuchUser();
    const account = await describeInFull(c, user);
    return { ...account, ...(await diagnose(c, user, account)) };
  },
});
