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
import { describeAccount, describeInFull } from "./describe.ts";
import { pageOfEvents, serializeEvent } from "./event-log.ts";

/** Far more than a person causes. Past it, `cursor` continues at `GET /events`. */
const EXPORTED_EVENTS = 10_000;

export const account = route({
  method: "GET",
  path: "/account",
  level: "user",
  // The page must know which factor to ask for.
  withOneFactor: "always",
  summary: "Show this user and their ways of signing in.",
  reply: OwnAccount,
  async handle(c, signin) {
    const described = await describeAccount(c, await withSecrets(c, signin.user));
    return {
      ...serializeSession(signin),
      ...described,
      secondFactorMissing: lacksSecondFactor(c, signin) || undefined,
    };
  },
});

export const updateAccount = route({
  method: "PATCH",
  path: "/account",
  level: "full",
  summary: "Change name, language or time zone. Null or empty text clears one.",
  body: z.object({ name, locale, timezone }),
  reply: z.object({ user: User }),
  async handle(c, { user, body }) {
    if (Object.keys(body).length === 0) return { user: serializeUser(user) };
    return { user: serializeUser(await changeUser(c, user, { events: [{ type: "profile_changed" }], update: body })) };
  },
});

export const events = route({
  method: "GET",
  path: "/events",
  level: "full",
  summary: "List this user's security events, newest first.",
  query: z.object({ cursor: eventCursor, limit: pageSize }),
  reply: EventPage,
  async handle(c, { user, query }) {
    const { rows, cursor } = await pageOfEvents(c.env.DB, { uid: user.uid, before: query.cursor }, query.limit);
    return { events: rows.map(serializeEvent), cursor };
  },
});

export const exportAccount = route({
  method: "GET",
  path: "/account/export",
  level: "fresh",
  summary: "Give all that is stored of this user, secrets aside.",
  limited: true,
  reply: AccountExport,
  async handle(c, { user, token }) {
    const { rows, cursor } = await pageOfEvents(c.env.DB, { uid: user.uid }, EXPORTED_EVENTS);
    return {
      ...(await describeInFull(c, await withSecrets(c, user), token.handle)),
      events: rows.map(serializeEvent),
      cursor,
    };
  },
});

export const deleteAccount = route({
  method: "DELETE",
  path: "/account",
  level: "fresh",
  waivesVerification: true,
  summary: "Delete this user, with every row, token and event that names them.",
  reply: Success,
  async handle(c, { user }) {
    await deleteUser(c, user);
    clearSessionCookie(c);
    return SUCCESS;
  },
});
