import { validate as isUuid } from "uuid";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { canonicalEmail, normalizeText } from "../../../protocol/email.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { findUser } from "../../base/store/users.ts";
import { decodeCursor, encodeCursor } from "../../http/paging.ts";
import { route } from "../../http/route.ts";
import { describeAccountInFull, serializeAdminUser } from "../account/describe.ts";
import { diagnoseSignIn } from "./obstacles.ts";
import { searchUsers } from "./search.ts";
import { listUsersByEmailPrefix } from "./store.ts";
import { noSuchUser } from "./target.ts";

export const listUsers = route({
  ...ADMIN_ROUTES.listUsers,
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
    const { rows, cursor } = await listUsersByEmailPrefix(c.env.DB, q, after, size);
    return { users: rows.map(serializeAdminUser), cursor: cursor && encodeCursor(cursor) };
  },
});

export const showOneUser = route({
  ...ADMIN_ROUTES.getUser,
  async handle(c, { params }) {
    const user = await findUser(c.env.DB, normalizeId(params.uid));
    if (!user) throw noSuchUser();
    const account = await describeAccountInFull(c, user);
    return { ...account, ...(await diagnoseSignIn(c, user, account)) };
  },
});
