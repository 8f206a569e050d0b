import ipaddr from "ipaddr.js";

/** Whether an address is in any of these CIDR ranges. A bare address is a range of one. */
export function inRanges(address: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges.map(parseRange).some((range) => range[0].kind() === parsed.kind() && parsed.match(range));
}

/** The nearest address that is not one of the trusted proxies. With none listed, the header counts for nothing. */
export function clientIp(peer: string, forwardedFor: string | undefined, trustedProxies: string[]): string {
  if (trustedProxies.length === 0) return peer;
  const hops = [...(forwardedFor?.split(",") ?? []), peer].map(withoutPort).filter(Boolean);
  return hops.findLast((hop) => !inRanges(hop, trustedProxies)) ?? peer;
}

function parseRange(range: string): ReturnType<typeof ipaddr.parseCIDR> {
  if (range.includes("/")) return ipaddr.parseCIDR(range);
  const address = ipaddr.process(range);
  return [address, address.kind() === "ipv4" ? 32 : 128];
}

function withoutPort(hop: string): string {
  return hop.trim().replace(/^(?:\[(.+)\](?::\d+)?|([\d.]+):\d+)$/, "$1$2");
}
