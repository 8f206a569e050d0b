import ipaddr from "ipaddr.js";

/** Whether an address is in any of these CIDR ranges. */
export function inRanges(address: string, ranges: string[]): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges
    .map((range) => ipaddr.parseCIDR(range))
    .some((range) => range[0].kind() === parsed.kind() && parsed.match(range));
}

/** The nearest address that is not one of the trusted proxies. With none listed, the header counts for nothing. */
export function clientIp(peer: string, forwardedFor: string | undefined, trustedProxies: string[]): string {
  if (trustedProxies.length === 0) return peer;
  const hops = [...(forwardedFor?.split(",") ?? []), peer].map((hop) => hop.trim());
  return hops.findLast((hop) => !inRanges(hop, trustedProxies)) ?? peer;
}
