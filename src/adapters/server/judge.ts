import * as z from "zod/mini";
import type { ErrorCode } from "../../protocol/errors.ts";
import { SESSION_COOKIE } from "../../protocol/names.ts";
import { type AccessRequirement, checkRequirement } from "../../protocol/roles.ts";
import { type CurrentSession, type Membership, User, Verdict } from "../../protocol/shapes.ts";

/** The app's own cookies stay with the app. Splitkey picks the one name that its settings give. */
const OUR_COOKIE = new RegExp(`^(?:__Host-|__Secure-)?${SESSION_COOKIE}=[\\w.-]{1,256}$`);

/** The app may be deployed before Splitkey is, and an earlier release has none of these. */
const unlessKnown = z._default(z.nullable(z.string()), null);
const Answer = z.extend(Verdict, {
  user: z.optional(
    z.extend(User, { username: unlessKnown, externalId: unlessKnown, roles: z._default(User.shape.roles, []) }),
  ),
});

export type Passed = CurrentSession & { membership?: Membership };

const REFUSALS: Partial<Record<Verdict["reason"], ErrorCode>> = {
  suspended: "account_suspended",
  unverified: "email_unverified",
  stale: "fresh_login_required",
  not_member: "not_found",
  forbidden: "forbidden",
};

/**
 * Asks Splitkey about the request's cookie, and gives the sign-in or the code to refuse with.
 * Anything but a well-formed answer is thrown as an `Outage`.
 */
export async function judge(
  request: Request,
  need: AccessRequirement,
  ask: (cookie: string) => Promise<Verdict>,
): Promise<Passed | ErrorCode> {
  const pairs = (request.headers.get("Cookie") ?? "").split(";").map((pair) => pair.trim());
  const cookies = pairs.filter((pair) => OUR_COOKIE.test(pair)).slice(0, 8);
  if (cookies.length === 0) return "unauthenticated";
  try {
    const { valid, reason, detail, user, session, membership } = Answer.parse(await ask(cookies.join("; ")));
    if (!valid && detail === "second_factor_missing") return detail;
    if (!valid) return REFUSALS[reason] ?? "unauthenticated";
    if (!user || !session) throw new Error("The verdict is valid but names no user or session.");
    const lacks = checkRequirement(need, { user, membership });
    if (lacks) return REFUSALS[lacks] ?? "forbidden";
    return { user, session, ...(membership && { membership }) };
  } catch (cause) {
    throw new Outage("Splitkey could not check a sign-in.", { cause });
  }
}

/** Splitkey could not say who is signed in. Answer 503: a 401 would make the client forget a good key. */
export class Outage extends Error {
  override readonly name = "SplitkeyOutage";
  readonly code = "unavailable";
  readonly status = 503;
}
