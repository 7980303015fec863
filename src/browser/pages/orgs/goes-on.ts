import { hasCode } from "../../client/error.ts";

/** Answers whether a change has reached every member. One that goes on in the background is stored, and no failure. */
export async function isFullyApplied(change: Promise<unknown>): Promise<boolean> {
  try {
    await change;
    return true;
  } catch (error) {
    if (hasCode(error, "unavailable") && error.reason === "goesOn") return false;
    throw error;
  }
}
