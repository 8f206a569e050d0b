import type { Address } from "viem";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { permit2Abi } from "@/lib/protocol/x402/permit2-abi";
import type { Chain } from "../../../chain/chain";
import { readContracts } from "../../../chain/read-contracts";

type WordRead = {
  address: Address;
  abi: typeof permit2Abi;
  functionName: "nonceBitmap";
  args: [Address, bigint];
};

/** Permit2 keeps an owner's nonces as bits, 256 to a word. */
export function nonceWord(owner: Address, nonce: bigint): WordRead {
  return { address: PERMIT2, abi: permit2Abi, functionName: "nonceBitmap", args: [owner, nonce >> 8n] };
}

export function isBitSet(word: bigint, nonce: bigint): boolean {
  return ((word >> (nonce & 255n)) & 1n) === 1n;
}

export async function isNonceSpent(
  chain: Chain,
  owner: Address,
  nonce: bigint,
  block?: bigint,
): Promise<boolean> {
  const [word] = await readContracts(chain, [nonceWord(owner, nonce)], block);
  return isBitSet(word, nonce);
}
