import * as z from "zod/mini";
import type { ErrorCode } from "../../protocol/errors.ts";
import { SESSION_COOKIE } from "../../protocol/names.ts";
import { type AccessRequirement, checkRequirement } from "../../protocol/roles.ts";
import { type CurrentSession, type Membership, User, Verdict } from "../../protocol/shapes.ts";

/** Only these cookies are sent to Splitkey, never the app's own. Splitkey's settings decide which prefix it reads. */
const SESSION_COOKIE_PAIR = new RegExp(`^(?:__Host-|__Secure-)?${SESSION_COOKIE}=[\\w.-]{1,256}$`);

/** An app may be upgraded before Splitkey is, and earlier releases do not send `username`, `externalId` or `roles`. */
const nullIfMissing = z._default(z.nullable(z.string()), null);
const TolerantVerdict = z.extend(Verdict, {
  user: z.optional(
    z.extend(User, { username: nullIfMissing, externalId: nullIfMissing, roles: z._default(User.shape.roles, []) }),
  ),
});

export type SignedInResult = CurrentSession & { membership?: Membership };

const ERROR_BY_REASON: Partial<Record<Verdict["reason"], ErrorCode>> = {
  suspended: "account_suspended",
  unverified: "email_unverified",
  stale: "fresh_login_required",
  not_member: "not_found",
  forbidden: "forbidden",
};

/**
 * Has Splitkey verify the request's session cookie. Returns the session, or the error code to respond with.
 * Throws an `Outage` if the call fails or the reply is malformed.
 */
export async function checkSession(
  request: Request,
  requirement: AccessRequirement,
  verify: (cookie: string) => Promise<Verdict>,
): Promise<SignedInResult | ErrorCode> {
  const pairs = (request.headers.get("Cookie") ?? "").split(";").map((pair) => pair.trim());
  const cookies = pairs.filter((pair) => SESSION_COOKIE_PAIR.test(pair)).slice(0, 8);
  if (cookies.length === 0) return "unauthenticated";
  try {
    const { valid, reason, detail, user, session, membership } = TolerantVerdict.parse(
      await verify(cookies.join("; ")),
    );
    if (!valid && detail === "second_factor_missing") return detail;
    if (!valid) return ERROR_BY_REASON[reason] ?? "unauthenticated";
    if (!user || !session) throw new Error("The verdict is valid but names no user or session.");
    const missing = checkRequirement(requirement, { user, membership });
    if (missing) return ERROR_BY_REASON[missing] ?? "forbidden";
    return membership ? { user, session, membership } : { user, session };
  } catch (cause) {
    throw new Outage("Splitkey could not check a session.", { cause });
  }
}

/**
 * Thrown when Splitkey could not check a session or a token, so it is not known who is signed in.
 * Respond with 503. A 401 would make the client discard a session key that is still valid.
 */
export class Outage extends Error {
  override readonly name = "SplitkeyOutage";
  readonly code = "unavailable";
  readonly status = 503;
}
