import { validate as isUuid } from "uuid";
import * as z from "zod/mini";
import { canonicalAddress, foldAddress } from "../../../protocol/address.ts";
import { eventCursor, pageSize } from "../../../protocol/fields.ts";
import { EVENT_TYPES } from "../../../protocol/names.ts";
import { isRefusal, Refusal } from "../../../protocol/refusal.ts";
import { AdminAccount, AdminEventPage, AdminUserPage, Success } from "../../../protocol/shapes.ts";
import type { Call } from "../../base/service.ts";
import { pageOfEvents } from "../../base/store/events.ts";
import { showAdminUser, showEvent } from "../../base/store/show.ts";
import { type FullUser, findUser } from "../../base/store/users.ts";
import { revokeAll, suspend, unsuspend } from "../../core/signin/revoke.ts";
import { retell } from "../../core/users/publish.ts";
import { deleteUser } from "../../core/users/remove.ts";
import { addressAt, addressCursor, cursorAt } from "../../http/cursor.ts";
import { type Route, route, SUCCESS } from "../../http/route.ts";
import { describeInFull } from "../account/describe.ts";
import { clearFactors } from "./clear-factors.ts";
import { pageOfUsers } from "./store.ts";

const text = z.string().check(z.maxLength(1024));

export const listUsers = route({
  method: "GET",
  path: "/admin/users",
  level: "admin",
  summary: "Page through users in order of address. `q` is a uid, or the start of an address.",
  query: z.object({ q: z._default(text, ""), cursor: addressCursor, limit: pageSize }),
  reply: AdminUserPage,
  async handle(c, { query }) {
    const q = canonicalAddress(query.q) ?? foldAddress(query.q);
    const byUid = isUuid(q) && (await findUser(c.env.DB, q));
    if (byUid) return { users: [showAdminUser(byUid)], cursor: null };
    const { rows, cursor } = await pageOfUsers(c.env.DB, q, addressAt(query.cursor), query.limit);
    return { users: rows.map(showAdminUser), cursor: cursor && cursorAt(cursor) };
  },
});

export const listAllEvents = route({
  method: "GET",
  path: "/admin/events",
  level: "admin",
  summary: "Page through the event log, newest first.",
  query: z.object({
    uid: z.optional(text),
    type: z.optional(z.enum(EVENT_TYPES)),
    cursor: eventCursor,
    limit: pageSize,
  }),
  reply: AdminEventPage,
  async handle(c, { query }) {
    const filter = { uid: query.uid && tidyUid(query.uid), type: query.type, before: query.cursor };
    const { rows, cursor } = await pageOfEvents(c.env.DB, filter, query.limit);
    const events = rows.map((row) => ({
      ...showEvent(row),
      uid: row.uid,
      addressDigest: row.addressDigest ?? undefined,
    }));
    return { events, cursor };
  },
});

export const showOneUser = route({
  method: "GET",
  path: "/admin/users/:uid",
  level: "admin",
  summary: "Show a user, their ways of signing in and their sign-ins.",
  reply: AdminAccount,
  async handle(c, { params }) {
    const user = await findUser(c.env.DB, tidyUid(params.uid));
    if (!user) throw noSuchUser();
    return describeInFull(c, user);
  },
});

export const suspendUser = action("POST", "/suspend", "End a user's sign-ins and refuse new ones.", suspend);
export const unsuspendUser = action("POST", "/unsuspend", "Let a suspended user sign in again.", unsuspend);
export const logoutUser = action("POST", "/logout", "End a user's sign-ins and links.", (c, user) =>
  revokeAll(c, user, "admin"),
);
export const clearUserFactors = action(
  "POST",
  "/clear-factors",
  "Remove a user's TOTP, recovery codes and passkeys.",
  clearFactors,
);
export const removeUser = action("DELETE", "", "Delete a user.", (c, user) => deleteUser(c, user, "admin"));

function action(
  method: "POST" | "DELETE",
  path: string,
  summary: string,
  act: (c: Call, user: FullUser) => Promise<void>,
): Route {
  return route({
    method,
    path: `/admin/users/:uid${path}` as "/admin/users/:uid",
    level: "admin",
    summary,
    reply: Success,
    async handle(c, { params }) {
      const uid = tidyUid(params.uid);
      // A user who changes their account at this moment must not shake the operator off.
      for (let triesLeft = 4; ; triesLeft--) {
        const user = await findUser(c.env.DB, uid);
        if (!user) {
          await retell(c, [uid]);
          throw noSuchUser();
        }
        try {
          // Users read their own events, and the operator's IP address is not theirs to see.
          await act({ ...c, ip: null }, user);
          return SUCCESS;
        } catch (error) {
          if (!isRefusal(error, "conflict") || triesLeft === 0) throw error;
        }
      }
    },
  });
}

function tidyUid(uid: string): string {
  return uid.trim().toLowerCase();
}

function noSuchUser(): Refusal {
  return new Refusal("not_found", { message: "No user has this uid. Search with GET /admin/users?q=." });
}
