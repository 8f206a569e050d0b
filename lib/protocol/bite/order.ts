import { encodeAbiParameters, type Hex, keccak256, parseAbiParameters } from "viem";

/** What `meterlock_getOrder` answers: a block's signed transactions, fixed before any of them is decrypted. */
export type OrderView = { blockNumber: Hex; commitment: Hex; transactions: Hex[] };

/** Names one order of transaction hashes for one block of one chain. */
export function orderCommitment(chainId: number, block: number, hashes: readonly Hex[]): Hex {
  return keccak256(
    encodeAbiParameters(parseAbiParameters("uint256, uint256, bytes32[]"), [
      BigInt(chainId),
      BigInt(block),
      hashes,
    ]),
  );
}
