/** Returns the token from a request's `Authorization: Bearer` header (RFC 6750 §2.1). */
export function readBearerHeader({ headers }: { headers: { get(name: string): string | null } }): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.get("Authorization") ?? "")?.[1];
}
