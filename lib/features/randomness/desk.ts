import { encodeFunctionData, parseEventLogs } from "viem";
import type { Desk } from "@/lib/features/requests/desk";
import { randomnessAbi } from "@/lib/protocol/randomness-abi";

const STATUS = {
  RandomnessCallbackSuccess: "delivered",
  RandomnessCallbackFailed: "callback_failed",
} as const;

export const randomnessDesk: Desk = {
  purpose: "randomness",
  contract: "randomnessSender",

  decode: (log) => {
    const [event] = parseEventLogs({ abi: randomnessAbi, logs: [log] });
    if (event?.eventName !== "RandomnessRequested")
      return event && { requestId: event.args.requestId, status: STATUS[event.eventName] };
    const { requestId, requester } = event.args;
    return { requestId, requester, due: { kind: "height", value: BigInt(log.blockNumber ?? 0) } };
  },

  answer: async ({ committee, chain, sender }, requestId) => {
    const signature = await committee.sign({
      purpose: "randomness",
      chainId: chain.network.chainId,
      requestId: String(requestId),
    });
    const request = await chain.client.readContract({
      address: sender,
      abi: randomnessAbi,
      functionName: "getRequest",
      args: [requestId],
    });
    const data = encodeFunctionData({
      abi: randomnessAbi,
      functionName: "fulfill",
      args: [requestId, signature],
    });
    return { data, callbackGasLimit: request.callbackGasLimit };
  },
};
