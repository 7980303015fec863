/** A value as one part of a path. */
export function segment(value: string): string {
  // No encoding keeps a URL from resolving dots, and "remove the member .." would delete the organisation.
  return /^\.*$/.test(value) ? "-" : encodeURIComponent(value);
}

/** Empty values are left out. */
export function search(query: object): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : "";
}
