import type { UseQueryResult } from "@tanstack/react-query";
import { parseAbi, type Address, type Hex } from "viem";
import { readContract } from "viem/actions";
import { findContract } from "@/components/chain-requests/committee-frame";
import type { Contract } from "@/components/wallet/contract-call";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { randomnessFrom } from "@/lib/protocol/randomness";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";

export const diceAbi = parseAbi([
  "function CALLBACK_GAS() view returns (uint32)",
  "function roll() payable returns (uint256 requestId)",
  "function rolls(uint256 requestId) view returns (address player, uint8 face)",
]);

export type Proof = { signature: Hex; randomness: Hex };

/** `proof` is `null` until the committee has answered, and `roll` unless the dice made the request. */
export type Answer = { proof: Proof | null; roll: { player: Address; face: number } | null };

/** `answerTransaction`, where it is known, makes it read again when the answer arrives. */
export function useAnswer(
  sender: Contract,
  requestId: string,
  answerTransaction: string | null = null,
): UseQueryResult<Answer> {
  return useChainQuery(sender, ["answer", requestId, answerTransaction], async (client): Promise<Answer> => {
    const args = [BigInt(requestId)] as const;
    const { signature, callback } = await readContract(client, {
      address: sender.address,
      abi: randomnessAbi,
      functionName: "getRequest",
      args,
    });
    const proof = signature === "0x" ? null : { signature, randomness: randomnessFrom(signature) };
    if (callback !== findContract(sender.network, "dice")?.address) return { proof, roll: null };
    const [player, face] = await readContract(client, {
      address: callback,
      abi: diceAbi,
      functionName: "rolls",
      args,
    });
    return { proof, roll: { player, face } };
  });
}
