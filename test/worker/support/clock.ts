/** The Worker and its objects share this isolate's `Date`. It keeps ticking, and can jump forward only. */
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

/** No alarm runs: the runtime keeps its own clock. */
export function passTime(seconds) {
  // `Date.now()` is a whole number, and D1 refuses any other as a time.
  aheadMs += Math.round(seconds * 1000);
}
