import { parseAbi } from "viem";

const STRUCTS = [
  "struct Permitted { address token; uint256 amount; }",
  "struct Permit { Permitted permitted; uint256 nonce; uint256 deadline; }",
  "struct Approval { uint256 value; uint256 deadline; bytes32 r; bytes32 s; uint8 v; }",
] as const;

export const exactProxyAbi = parseAbi([
  ...STRUCTS,
  "struct Witness { address to; uint256 validAfter; }",
  "function settle(Permit permit, address owner, Witness witness, bytes signature)",
  "function settleWithPermit(Approval approval, Permit permit, address owner, Witness witness, bytes signature)",
]);

export const uptoProxyAbi = parseAbi([
  ...STRUCTS,
  "struct Witness { address to; address facilitator; uint256 validAfter; }",
  "function settle(Permit permit, uint256 amount, address owner, Witness witness, bytes signature)",
  "function settleWithPermit(Approval approval, Permit permit, uint256 amount, address owner, Witness witness, bytes signature)",
]);

export const permit2Abi = parseAbi([
  "function nonceBitmap(address owner, uint256 word) view returns (uint256)",
]);
