/** In seconds. */
export const DAY = 86_400;
export const DAY_MS = DAY * 1000;
