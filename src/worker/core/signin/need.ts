import { type Need, unmet } from "../../../protocol/roles.ts";
import type { Membership } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { showMembership } from "../../base/store/show.ts";
import type { Signin } from "./check.ts";

/** The same for a sign-in, an access token and a key. While organisations are off, nobody is a member. */
export function judgeNeed(
  service: Service,
  need: Need,
  { user, held }: Pick<Signin, "user" | "held">,
): { lacks?: "not_member" | "forbidden"; membership?: Membership } {
  const membership = held && service.settings.features.orgs ? showMembership(service, held) : undefined;
  return { lacks: unmet(need, { user, membership }), membership };
}
