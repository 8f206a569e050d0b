import { encodeFunctionData, type Hex, parseEventLogs, toHex } from "viem";
import type { Desk } from "@/lib/features/requests/desk";
import { g1FromHex } from "@/lib/protocol/bls/evm";
import { InvalidPointError } from "@/lib/protocol/bls/points";
import { blocklockAbi, type CiphertextStruct, ciphertextFromStruct } from "@/lib/protocol/timelock/abi";
import { decodeCondition } from "@/lib/protocol/timelock/condition";
import { CiphertextError, decryptionKeyFor, decryptWithKey } from "@/lib/protocol/timelock/ibe";

const STATUS = {
  BlocklockCallbackSuccess: "delivered",
  BlocklockCallbackFailed: "callback_failed",
  BlocklockUnopenable: "unopenable",
} as const;

export const blocklockDesk: Desk = {
  purpose: "blocklock",
  contract: "blocklockSender",

  decode: (log) => {
    const [event] = parseEventLogs({ abi: blocklockAbi, logs: [log] });
    if (event?.eventName !== "BlocklockRequested")
      return event && { requestId: event.args.requestId, status: STATUS[event.eventName] };
    const { requestId, requester, condition } = event.args;
    return { requestId, requester, due: decodeCondition(condition) };
  },

  answer: async ({ committee, chain, sender }, requestId) => {
    const { chainId } = chain.network;
    const request = await chain.client.readContract({
      address: sender,
      abi: blocklockAbi,
      functionName: "getRequest",
      args: [requestId],
    });
    const signature = await committee.sign({ purpose: "blocklock", chainId, condition: request.condition });
    const key = keyFor(chainId, request.ciphertext, signature);
    const data = key
      ? encodeFunctionData({ abi: blocklockAbi, functionName: "fulfill", args: [requestId, signature, key] })
      : encodeFunctionData({
          abi: blocklockAbi,
          functionName: "closeUnopenable",
          args: [requestId, signature],
        });
    return { data, callbackGasLimit: request.callbackGasLimit };
  },
};

/** `undefined` for a ciphertext that is damaged, or was sealed to another key or condition. */
function keyFor(chainId: number, struct: CiphertextStruct, signature: Hex): Hex | undefined {
  try {
    const ciphertext = ciphertextFromStruct(struct);
    const key = decryptionKeyFor(chainId, ciphertext, g1FromHex(signature));
    decryptWithKey(chainId, ciphertext, key);
    return toHex(key);
  } catch (error) {
    if (error instanceof InvalidPointError || error instanceof CiphertextError) return undefined;
    throw error;
  }
}
