import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { CurrentSession, ListedSession, Success } from "../../../protocol/shapes.ts";
import { clearSessionCookie } from "../../core/sessions/cookie.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import { serializeSession } from "../../core/sessions/verdict.ts";
import { requireFresh } from "../../http/guard.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { describeSessions } from "./describe.ts";

export const getSession = route({
  method: "GET",
  path: "/session",
  level: "full",
  summary: "Get the current user and session.",
  reply: CurrentSession,
  async handle(_c, session) {
    return serializeSession(session);
  },
});

export const listSessions = route({
  method: "GET",
  path: "/sessions",
  level: "full",
  summary: "List this user's sessions, most recently used first.",
  reply: z.object({ sessions: z.array(ListedSession) }),
  async handle(c, { user, token }) {
    return { sessions: await describeSessions(c, user.uid, token.handle) };
  },
});

export const endSession = route({
  method: "DELETE",
  path: "/sessions/:handle",
  level: "full",
  summary: "End one of this user's sessions.",
  reply: Success,
  async handle(c, { user, token, params: { handle } }) {
    if (c.settings.freshToEndSessions && handle !== token.handle) requireFresh({ user, token });
    const wasRevoked = await revokeToken(c, { uid: user.uid, handle, kind: "signin" }, "session_ended");
    if (!wasRevoked) throw new ApiError("not_found");
    if (handle === token.handle) clearSessionCookie(c);
    return SUCCESS;
  },
});
