import { type Address, type Hex, isAddressEqual } from "viem";
import { SWAP_OUTCOME, SWAP_STATE } from "@/lib/protocol/swaps/abi";
import type { SwapSignRequest } from "../sign-request";
import type { Witness } from "./check-request";

export type Standing = { state: number; dstChainId: bigint; outcome: number; solver: Address };

/** Whether this member's own nodes show what the committee is asked to tell a router. */
export async function confirmsSwapAction(witnesses: Witness[], request: SwapSignRequest): Promise<boolean> {
  const { action, chainId, otherChainId, requestIds, solver } = request;
  const [here, other] = [chainId, otherChainId].map((id) =>
    witnesses.find((witness) => witness.chainId === id),
  );
  if (!here?.router || !other || !isAddressEqual(here.router, request.router)) return false;

  const [source, destination] = action === "close" ? [other, here] : [here, other];
  const [requests, outcomes] = await Promise.all([
    source.standings(requestIds as Hex[]),
    destination.standings(requestIds as Hex[]),
  ]);
  return requestIds.every((_, i) => {
    const [swap, fill] = [requests[i], outcomes[i]];
    // Only the chain that the sender chose has a say, so a rogue chain cannot vouch for others' swaps.
    if (!swap || !fill || swap.state === SWAP_STATE.none || swap.dstChainId !== BigInt(destination.chainId))
      return false;
    if (action === "close") return swap.state === SWAP_STATE.cancelling;
    if (action === "refund") return fill.outcome === SWAP_OUTCOME.closed;
    return fill.outcome === SWAP_OUTCOME.filled && isAddressEqual(fill.solver, solver);
  });
}
