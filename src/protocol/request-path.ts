/** Builds the path of an API request. Kept apart from `url.ts`, which the framework bindings load on every page. */

/** Encodes a value as exactly one segment of a path. */
export function pathSegment(value: string): string {
  // A URL resolves "." and ".." even when they are encoded, so "remove the member .." would delete the organisation.
  return /^\.*$/.test(value) ? "-" : encodeURIComponent(value);
}

/** Builds `?a=1&b=2`, leaving out empty values. Returns an empty string if no value is left. */
export function queryString(query: object): string {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value) params.set(name, String(value));
  const text = params.toString();
  return text && `?${text}`;
}
