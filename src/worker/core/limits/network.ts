import { expandIPv6 } from "hono/utils/ipaddr";

/** Cloudflare sets this header itself. `X-Forwarded-For` is under the caller's control, and is never read. */
export function clientIp(request: Request): string | null {
  const ip = request.headers.get("CF-Connecting-IP");
  return ip && /^[0-9a-f.:]{2,45}$/i.test(ip) ? ip : null;
}

/** The unit that rate limits apply to: an IPv4 address, or an IPv6 /64, since one household gets a whole /64. */
export function networkOf(ip: string | null): string {
  if (!ip?.includes(":")) return ip ?? "unknown";
  if (!URL.canParse(`http://[${ip}]`)) return "unknown";
  const full = expandIPv6(new URL(`http://[${ip}]`).hostname.slice(1, -1));
  const mapped = /^(?:0000:){5}ffff:(..)(..):(..)(..)$/.exec(full)?.slice(1);
  return mapped ? mapped.map((byte) => Number.parseInt(byte, 16)).join(".") : `${full.slice(0, 19)}::/64`;
}
