import type { SigninLevel } from "../../../protocol/names.ts";
import type { Verdict } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { type Checked, shortfall } from "./check.ts";
import { lacksSecondFactor } from "./factors.ts";
import { showSignin } from "./show.ts";

/** A check's result as an app's backend gets it. Only a valid one names the user. */
export function verdictOn(service: Service, checked: Checked, level: SigninLevel = "full"): Verdict {
  if (typeof checked === "string") return { valid: false, reason: checked };
  const reason = shortfall(checked, level);
  // A released middleware knows no other reasons. On this one it leads to the sign-in page, which asks for the factor.
  if (reason !== "unverified" && lacksSecondFactor(service, checked)) {
    return { valid: false, reason: "notfound", detail: "second_factor_missing" };
  }
  return reason ? { valid: false, reason } : { valid: true, reason: "", ...showSignin(checked) };
}
