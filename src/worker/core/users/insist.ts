import { isApiError } from "../../../protocol/api-error.ts";

/**
 * Reads, judges and writes again while `attempt` loses a race, so that nobody shakes a change off by making their own.
 * A conflict that has its own wording is an answer, not a race.
 */
export async function retryOnConflict<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let triesLeft = 4; ; triesLeft--) {
    try {
      return await attempt();
    } catch (error) {
      const isRace = isApiError(error, "conflict") && !error.details.reason && !error.details.message;
      if (!isRace || triesLeft === 0) throw error;
    }
  }
}
