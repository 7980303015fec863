import * as z from "zod/mini";
import { eventCursor, locale, name, pageSize, timezone } from "../../../protocol/fields.ts";
import { AccountExport, EventPage, OwnAccount, Success, User } from "../../../protocol/shapes.ts";
import { serializeUser } from "../../base/store/serialize.ts";
import { withSecrets } from "../../base/store/users.ts";
import { clearSessionCookie } from "../../core/sessions/cookie.ts";
import { lacksSecondFactor } from "../../core/sessions/factors.ts";
import { serializeSession } from "../../core/sessions/verdict.ts";
import { changeUser } from "../../core/users/change.ts";
import { deleteUser } from "../../core/users/delete.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { describeAccount, describeAccountInFull } from "./describe.ts";
import { readEventPage, serializeEvent } from "./event-log.ts";

/** Far more than a normal user has. If there are more, the export's `cursor` continues at `GET /events`. */
const MAX_EXPORTED_EVENTS = 10_000;

export const getAccount = route({
  method: "GET",
  path: "/account",
  level: "user",
  // A session that still lacks its second factor may call this, so that the page knows which factor to ask for.
  withOneFactor: "always",
  summary: "Get the current user and their sign-in methods.",
  reply: OwnAccount,
  async handle(c, session) {
    const details = await describeAccount(c, await withSecrets(c, session.user));
    return {
      ...serializeSession(session),
      ...details,
      secondFactorMissing: lacksSecondFactor(c, session) || undefined,
    };
  },
});

export const updateAccount = route({
  method: "PATCH",
  path: "/account",
  level: "full",
  summary: "Change the user's name, language or time zone. Null or an empty string clears a field.",
  body: z.object({ name, locale, timezone }),
  reply: z.object({ user: User }),
  async handle(c, { user, body }) {
    if (Object.keys(body).length === 0) return { user: serializeUser(user) };
    return { user: serializeUser(await changeUser(c, user, { events: [{ type: "profile_changed" }], update: body })) };
  },
});

export const listEvents = route({
  method: "GET",
  path: "/events",
  level: "full",
  summary: "List this user's security events, newest first.",
  query: z.object({ cursor: eventCursor, limit: pageSize }),
  reply: EventPage,
  async handle(c, { user, query }) {
    const { rows, cursor } = await readEventPage(c.env.DB, { uid: user.uid, before: query.cursor }, query.limit);
    return { events: rows.map(serializeEvent), cursor };
  },
});

export const exportAccount = route({
  method: "GET",
  path: "/account/export",
  level: "fresh",
  summary: "Export everything that is stored about this user, except secrets.",
  limited: true,
  reply: AccountExport,
  async handle(c, { user, token }) {
    const { rows, cursor } = await readEventPage(c.env.DB, { uid: user.uid }, MAX_EXPORTED_EVENTS);
    return {
      ...(await describeAccountInFull(c, await withSecrets(c, user), token.handle)),
      events: rows.map(serializeEvent),
      cursor,
    };
  },
});

export const deleteAccount = route({
  method: "DELETE",
  path: "/account",
  level: "fresh",
  allowsUnverified: true,
  summary: "Delete this user, and every row, token and event that refers to them.",
  reply: Success,
  async handle(c, { user }) {
    await deleteUser(c, user);
    clearSessionCookie(c);
    return SUCCESS;
  },
});
