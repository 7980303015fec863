/** Encodes a value as one path segment. */
export function segment(value: string): string {
  // URLs resolve dot segments even when they are encoded, so removing the member ".." would delete the organisation.
  return /^\.*$/.test(value) ? "-" : encodeURIComponent(value);
}

/** Builds a query string, leaving out empty values. */
export function search(query: object): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : "";
}
