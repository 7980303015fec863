/**
 * The Worker and its Durable Objects share this isolate's `Date`. The fake clock keeps ticking, and only jumps
 * forward.
 */
const RealDate = Date;
let aheadMs = 0;

globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [Date.now()]));
  }

  static now() {
    return RealDate.now() + aheadMs;
  }
};

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86400;

/** Moves the clock forward. This triggers no alarm, because the runtime keeps its own clock. */
export function passTime(seconds) {
  // `Date.now()` is a whole number, and D1 rejects a time that is not.
  aheadMs += Math.round(seconds * 1000);
}
