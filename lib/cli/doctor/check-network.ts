import { type Address, formatEther, type Hex } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { hasPool, requireServablePool } from "@/lib/cli/shielded/check-pool";
import { goingFees } from "@/lib/core/chain/family";
import { createRpc, type Rpc } from "@/lib/core/chain/rpc";
import type { NetworkConfig } from "@/lib/core/config/config";
import { MAX_BATCH_GAS } from "@/lib/core/relayer/fit-to-send";
import { PAYMENT_GAS } from "@/lib/features/admin/relayers";
import { checkContracts } from "./check-contracts";
import { examineNode } from "./check-node";
import { checkPreset } from "./check-preset";
import { attempt, caution, type Finding, finding } from "./finding";

const FEW_PAYMENTS = 100n;
const BEHIND_MS = 30_000;

/** Checks every node, and through the first that is right, the contracts and every relayer account. */
export async function* checkNetwork(
  network: NetworkConfig,
  relayerKeys: Hex[],
  shieldedKeys: string | null,
): AsyncGenerator<Finding> {
  const { name, chainId, blockTimeMs, rpcUrl, fallbackRpcUrls = [] } = network;
  yield* checkPreset(network);
  const nodes = await Promise.all(
    [rpcUrl, ...fallbackRpcUrls].map(async (url, i, urls) => {
      const [check, field] = i === 0 ? ["node", "rpcUrl"] : [`fallback node ${i}`, "fallbackRpcUrls"];
      const { rpc, close } = createRpc(name, url);
      const explain = (error: Error): { problem: string } => ({
        problem: `${error.message} Check its ${field}.`,
      });
      const state = await examineNode(rpc, network, field).catch(explain);
      return { check: `${name} ${check}`, rpc, close, state, isRepeat: urls.indexOf(url) < i };
    }),
  );
  try {
    const newest = Math.max(...nodes.map(({ state }) => ("height" in state ? state.height : 0)));
    for (const { check, state, isRepeat } of nodes) {
      if (!("height" in state)) {
        yield finding(check, state.problem, "");
        continue;
      }
      const lag = newest - state.height;
      yield caution(
        check,
        [
          lag * blockTimeMs > BEHIND_MS &&
            `It is ${lag} blocks behind another. Payments wait while it is in use.`,
          isRepeat && "Its URL is listed twice.",
        ],
        `chain ${chainId}, block ${state.height}`,
      );
    }
    const rpc = nodes.find(({ state }) => "height" in state)?.rpc;
    if (!rpc) return;
    for (const [place, relayer] of relayerKeys.map((key) => privateKeyToAddress(key)).entries()) {
      if (place === 0) yield await checkContracts(rpc, network, relayer);
      yield await checkGas(rpc, network, relayer, place);
    }
    if (hasPool(network))
      yield await attempt(`${name} shielded pool`, async () => {
        await requireServablePool(rpc, network, shieldedKeys);
        return `it takes proofs made with the ${network.local ? "development keys" : "keys"} in ${shieldedKeys}`;
      });
  } catch (error) {
    yield finding(`${name} node`, `${(error as Error).message} Run this again.`, "");
  } finally {
    await Promise.all(nodes.map(({ close }) => close()));
  }
}

async function checkGas(rpc: Rpc, network: NetworkConfig, relayer: Address, place: number): Promise<Finding> {
  const check = `${network.name} ${place === 0 ? "relayer" : `spare relayer ${place}`}`;
  const balance = BigInt(await rpc({ method: "eth_getBalance", params: [relayer, "latest"] }));
  const cost = BigInt(await rpc({ method: "eth_gasPrice" })) * PAYMENT_GAS;
  const batch = place === 0 ? 0n : MAX_BATCH_GAS * (await goingFees({ network, rpc })).maxFeePerGas;
  const detail = `${relayer} has ${formatEther(balance)} of gas`;
  if (balance < cost) return finding(check, `${detail}, too little for one payment. Send it some.`, "");
  if (balance < batch)
    return caution(check, [`${detail}. A spare sends nothing with less than ${formatEther(batch)}.`], "");
  const isLow = balance < cost * FEW_PAYMENTS;
  return caution(check, [isLow && `${detail}, enough for about ${balance / cost} payments.`], detail);
}
