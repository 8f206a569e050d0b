/** How a chain's id is written inside a domain tag: `0x` and 64 hex digits. */
export function chainTag(chainId: number): string {
  return `0x${chainId.toString(16).padStart(64, "0")}`;
}
