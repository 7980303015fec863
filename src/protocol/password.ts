/** What the browser needs, besides the email address and password, to compute a `passwordHash`. */
export interface HashParameters {
  salt: string;
  memoryKiB: number;
  iterations: number;
}

/** OWASP's minimum for Argon2id. Neither the Worker's settings nor the client accept a lower cost. */
export const MIN_COST = { memoryKiB: 19456, iterations: 2 } as const;
/** Above this cost, phones run out of memory or take too long. */
export const MAX_COST = { memoryKiB: 1048576, iterations: 64 } as const;
