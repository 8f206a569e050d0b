import type { Core } from "@/lib/core/core";
import { answerRequests } from "./answer-requests";
import type { Desk } from "./desk";
import { followRequests } from "./follow-requests";

/** Serves a sender contract's requests on every network that has it. */
export function openDesk(core: Core, desk: Desk): void {
  const { committee } = core;
  for (const network of core.evm) {
    const sender = network.chain.network.contracts[desk.contract];
    if (!sender || !committee) continue;
    followRequests(network, sender, desk);
    answerRequests({ ...network, core, committee, sender, desk });
  }
}
