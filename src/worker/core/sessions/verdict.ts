import type { SigninLevel } from "../../../protocol/names.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import type { Verdict } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { missingLevel, type SessionCheck } from "./check.ts";
import { lacksSecondFactor } from "./factors.ts";
import { judgeNeed } from "./need.ts";
import { serializeSession } from "./show.ts";

/** A check's result as an app's backend gets it. Only a valid one names the user. */
export function sessionVerdict(
  service: Service,
  checked: SessionCheck,
  question: AccessRequirement & { level?: SigninLevel },
): Verdict {
  if (typeof checked === "string") return { valid: false, reason: checked };
  const reason = missingLevel(checked, question.level ?? "full");
  // A released middleware knows no other reasons. On this one it leads to the sign-in page, which asks for the factor.
  if (reason !== "unverified" && lacksSecondFactor(service, checked)) {
    return { valid: false, reason: "notfound", detail: "second_factor_missing" };
  }
  if (reason === "unverified") return { valid: false, reason };
  // Before `stale`: nobody should sign in again only to be refused.
  const { lacks = reason, membership } = judgeNeed(service, question, checked);
  return lacks
    ? { valid: false, reason: lacks }
    : { valid: true, reason: "", ...serializeSession(checked), membership };
}
