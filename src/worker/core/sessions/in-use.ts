import type { Service } from "../../base/service.ts";
import type { TokenRow } from "../../base/store/token-index.ts";
import { callAllWithTimeout, stubFor } from "../tokens/stubs.ts";

/**
 * These sign-ins as their tokens know them, the last used first. A row lags behind its token by up to one copy's
 * time, and outlives it by as much. The row stands in for a token that cannot be asked.
 */
export async function withLatestUse({ env }: Service, rows: TokenRow[]): Promise<TokenRow[]> {
  const answers = await callAllWithTimeout(rows, async ({ tokenId }) => stubFor(env.AUTH_TOKENS, tokenId)?.lastUse());
  return rows
    .flatMap((row, index) => (answers[index]?.value === null ? [] : { ...row, ...answers[index]?.value }))
    .sort((a, b) => b.lastUsedAt - a.lastUsedAt);
}
