import { and, eq } from "drizzle-orm";
import { encodeFunctionData, type Hex, zeroAddress } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Committee } from "@/lib/core/committee/committee";
import { trySign } from "@/lib/core/committee/try-sign";
import type { Core } from "@/lib/core/core";
import { runErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import { findRouter, type RouterNetwork } from "./routers";
import { swaps } from "./tables";
import { findUnended } from "./unended";

const PROOF_GAS = 400_000n;
const FUNCTIONS = { close: "closeSwap", refund: "proveUnfilled" } as const;

/** For each swap whose sender has asked to cancel: closes its destination, then proves that on its source. */
export function proveCancellations(core: Core, committee: Committee, source: RouterNetwork): void {
  const { network, db } = source.chain;
  const name = `swap cancellations ${network.id}`;
  const loop = startLoop(core.log, name, 2000, async () => {
    for (const { swap, outcome } of await findUnended(
      db,
      and(eq(swaps.network, network.id), eq(swaps.state, "cancelling")),
    )) {
      const destination = findRouter(core, swap.toNetwork);
      if (!destination || outcome?.kind === "filled") continue;
      const [action, here, other] = outcome
        ? (["refund", source, destination] as const)
        : (["close", destination, source] as const);
      await runErrands(here, [
        {
          name: `${action} ${swap.requestId}`,
          prepare: () => prove(committee, action, here, other, swap.requestId),
        },
      ]);
    }
  });
  core.signals.on(progressSignal(network.id), loop.wake);
  core.loops.set(name, loop);
}

async function prove(
  committee: Committee,
  action: keyof typeof FUNCTIONS,
  { chain, router }: RouterNetwork,
  other: RouterNetwork,
  requestId: Hex,
): Promise<CallRequest | undefined> {
  const signature = await trySign(committee, {
    purpose: "swap",
    action,
    chainId: chain.network.chainId,
    otherChainId: other.chain.network.chainId,
    router,
    solver: zeroAddress,
    requestIds: [requestId],
  });
  if (!signature) return undefined;
  const data = encodeFunctionData({
    abi: routerAbi,
    functionName: FUNCTIONS[action],
    args: [requestId, signature],
  });
  return { to: router, data, gas: PROOF_GAS };
}
