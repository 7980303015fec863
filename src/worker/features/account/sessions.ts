import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { CurrentSession, ListedSession, Success } from "../../../protocol/shapes.ts";
import { clearSessionCookie } from "../../core/sessions/cookie.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import { serializeSession } from "../../core/sessions/verdict.ts";
import { requireFresh } from "../../http/guard.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { describeSignins } from "./describe.ts";

export const session = route({
  method: "GET",
  path: "/session",
  level: "full",
  summary: "Tell who is signed in.",
  reply: CurrentSession,
  async handle(_c, signin) {
    return serializeSession(signin);
  },
});

export const listSessions = route({
  method: "GET",
  path: "/sessions",
  level: "full",
  summary: "List this user's sign-ins, the last used first.",
  reply: z.object({ sessions: z.array(ListedSession) }),
  async handle(c, { user, token }) {
    return { sessions: await describeSignins(c, user.uid, token.handle) };
  },
});

export const endSession = route({
  method: "DELETE",
  path: "/sessions/:handle",
  level: "full",
  summary: "End one of this user's sign-ins.",
  reply: Success,
  async handle(c, { user, token, params: { handle } }) {
    if (c.settings.freshToEndSessions && handle !== token.handle) requireFresh({ user, token });
    if (!(await revokeToken(c, { uid: user.uid, handle, kind: "signin" }, "session_ended")))
      throw new ApiError("not_found");
    if (handle === token.handle) clearSessionCookie(c);
    return SUCCESS;
  },
});
