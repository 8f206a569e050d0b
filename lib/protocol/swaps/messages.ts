import { type Address, encodeAbiParameters, type Hex, hexToBytes, parseAbiParameters } from "viem";
import { chainTag } from "../bls/chain-tag";
import { hashToG1 } from "../bls/hash-to-curve";
import type { G1 } from "../bls/points";

export const SWAP_ACTIONS = ["repay", "close", "refund"] as const;

/** What the committee tells one router. `solver` is the zero address unless it is being repaid. */
export type SwapAction = {
  action: (typeof SWAP_ACTIONS)[number];
  chainId: number;
  router: Address;
  solver: Address;
  requestIds: Hex[];
};

export function swapMessage({ action, chainId, router, solver, requestIds }: SwapAction): Hex {
  return encodeAbiParameters(parseAbiParameters("string, uint256, address, address, bytes32[]"), [
    action,
    BigInt(chainId),
    router,
    solver,
    requestIds,
  ]);
}

type Application = "swap-v1" | "upgrade-v1" | "message-v1";

/** What `BLSBN254SignatureScheme` answers to `DST()`. */
export function schemeTag(application: Application, chainId: number): string {
  return `${application}-BN254G1_XMD:KECCAK-256_SVDW_RO_${chainTag(chainId)}_`;
}

/** The point that it hashes a message to. */
export function schemePoint(application: Application, chainId: number, message: Hex): G1 {
  return hashToG1(hexToBytes(message), schemeTag(application, chainId));
}
