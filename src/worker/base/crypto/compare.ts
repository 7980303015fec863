const encoder = new TextEncoder();

/** Compares in constant time. The time still reveals whether the lengths differ, so use it only on digests. */
export function sameDigest(left: string, right: string): boolean {
  const [a, b] = [encoder.encode(left), encoder.encode(right)];
  return a.length === b.length && crypto.subtle.timingSafeEqual(a, b);
}
