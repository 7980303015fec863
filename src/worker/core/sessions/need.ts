import { type AccessRequirement, checkRequirement } from "../../../protocol/roles.ts";
import type { Membership } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { serializeMembership } from "../../base/store/serialize.ts";
import type { ActiveSession } from "./check.ts";

/** The same for a sign-in, an access token and a key. While organisations are off, nobody is a member. */
export function judgeNeed(
  service: Service,
  need: AccessRequirement,
  { user, held }: Pick<ActiveSession, "user" | "held">,
): { lacks?: "not_member" | "forbidden"; membership?: Membership } {
  const membership = held && service.settings.features.orgs ? serializeMembership(service, held) : undefined;
  return { lacks: checkRequirement(need, { user, membership }), membership };
}
