import { type Address, type Hex, parseAbi } from "viem";

export type Permit = { owner: Address; spender: Address; value: bigint; nonce: bigint; deadline: bigint };

export type PermitDomain = { name: string; version: string; chainId: number; verifyingContract: Address };

/** The `payload` of an x402 `exact` payment made by permit, as AnySpend's clients write it. */
export type PermitPayload = {
  signature: Hex;
  permit: Record<keyof Permit, string> & { domain: PermitDomain };
};

export const permitTypes = {
  Permit: [
    { name: "owner", type: "address" },
    { name: "spender", type: "address" },
    { name: "value", type: "uint256" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint256" },
  ],
} as const;

export const eip2612Abi = /* @__PURE__ */ parseAbi([
  "function nonces(address owner) view returns (uint256)",
  "function DOMAIN_SEPARATOR() view returns (bytes32)",
  "function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)",
]);

export const collectorAbi = /* @__PURE__ */ parseAbi([
  "struct Permit { address token; address owner; uint256 value; uint256 nonce; uint256 deadline; uint8 v; bytes32 r; bytes32 s; }",
  "function collect(Permit permit, address to)",
  "function collected(address token, address owner, uint256 nonce) view returns (bytes32)",
  "event PermitCollected(address indexed owner, bytes32 indexed digest, address token, uint256 nonce, address to, uint256 value)",
]);

export function toPermitPayload(permit: Permit, domain: PermitDomain, signature: Hex): PermitPayload {
  const { value, nonce, deadline } = permit;
  return {
    signature,
    permit: { ...permit, value: String(value), nonce: String(nonce), deadline: String(deadline), domain },
  };
}
