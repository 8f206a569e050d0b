import ipaddr from "ipaddr.js";
import { inRanges } from "@/lib/protocol/gate/client-ip";
import type { Config } from "../config/config";

export type EgressPolicy = Config["egress"];

const GLOBAL_IPV6 = ipaddr.parseCIDR("2000::/3");
/** Azure's host agent: a public-looking address that only a machine's own platform answers. */
const PLATFORM_ADDRESSES = ["168.63.129.16"];

/** Whether a user's URL may lead to this IP address and port. */
export function permits(policy: EgressPolicy, address: string, port: number): boolean {
  if (!ipaddr.isValid(address)) return false;
  const ip = ipaddr.process(address);
  const isPublic =
    ip.range() === "unicast" &&
    (ip.kind() === "ipv4" ? !PLATFORM_ADDRESSES.includes(ip.toString()) : ip.match(GLOBAL_IPV6));
  return isPublic || (inRanges(address, policy.allowedRanges) && !policy.closedPorts.includes(port));
}
