/** Every measured system gets the same users, with the same email addresses, browsers and IP addresses. */
export const USERS = 200;

export interface Person {
  email: string;
  headers: Record<string, string>;
}

const USER_AGENT =
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36";

/** Each person has their own IPv6 /64, so the rate limits can stay on without being reached. */
export function makePerson(number: number): Person {
  const ip = `2001:db8:${(number >> 16).toString(16)}:${(number & 0xffff).toString(16)}::1`;
  return { email: `person-${number}@example.com`, headers: { "User-Agent": USER_AGENT, "CF-Connecting-IP": ip } };
}
