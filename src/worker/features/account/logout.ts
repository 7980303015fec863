import { Success } from "../../../protocol/shapes.ts";
import { mayWrite } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { checkRequest } from "../../core/signin/check.ts";
import { clearSigninCookie } from "../../core/signin/cookie.ts";
import { revokeAll, revokeOne } from "../../core/signin/revoke.ts";
import { noteEvent } from "../../core/users/events.ts";
import { requireFresh } from "../../http/guard.ts";
import { route, SUCCESS } from "../../http/route.ts";

export const logout = route({
  method: "POST",
  path: "/logout",
  level: "public",
  summary: "Clear the cookie and, with the right key, end the sign-in.",
  // No limit may keep someone signed in.
  limited: false,
  reply: Success,
  async handle(c) {
    const signin = await checkRequest(c);
    const ended = typeof signin !== "string" && (await revokeOne(c, signin.user.uid, signin.token.handle, "logout"));
    if (!ended && (await mayWrite(c, networkOf(c.ip)))) await noteEvent(c, { type: "logout_redundant" });
    clearSigninCookie(c);
    return SUCCESS;
  },
});

export const logoutEverywhere = route({
  method: "POST",
  path: "/logout/everywhere",
  level: "user",
  summary: "End every sign-in and emailed link of this user.",
  reply: Success,
  async handle(c, signin) {
    if (c.settings.freshToEndSessions) requireFresh(signin);
    await revokeAll(c, signin.user);
    clearSigninCookie(c);
    return SUCCESS;
  },
});
