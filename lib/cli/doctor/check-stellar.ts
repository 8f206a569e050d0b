import type { Hex } from "viem";
import type { StellarNetworkConfig } from "@/lib/core/config/config";
import { createLog } from "@/lib/core/log";
import { holdingIn, keysOf } from "@/lib/core/rails/stellar/accounts";
import { assetProblem } from "@/lib/core/rails/stellar/check-assets";
import { connectNode, type Node } from "@/lib/core/rails/stellar/node";
import { deriveKeys } from "@/lib/core/rails/stellar/parts";
import { formatAmount } from "@/lib/protocol/money";
import { STELLAR_DECIMALS } from "@/lib/protocol/stellar/networks";
import { caution, type Finding, finding } from "./finding";

const FEW_PAYMENTS = 100n;
const BEHIND_SECONDS = 60;
const LEAST_HISTORY_MS = 86_400_000;

/** Checks every node, and through the first that is right, USDC and the fee account. */
export async function* checkStellar(network: StellarNetworkConfig, key: Hex): AsyncGenerator<Finding> {
  const { name, rpcUrl, fallbackRpcUrls = [] } = network;
  const nodes = [rpcUrl, ...fallbackRpcUrls].map((url) =>
    connectNode({ ...network, rpcUrl: url, fallbackRpcUrls: [] }, createLog("silent")),
  );
  try {
    const findings = await Promise.all(
      nodes.map((node, i) => checkNode(network, node, `${name} ${i === 0 ? "node" : `fallback node ${i}`}`)),
    );
    yield* findings;
    const node = nodes.find((_, i) => findings[i]?.status !== "failed");
    if (!node) return;
    yield finding(`${name} USDC`, await assetProblem(node, network.known), network.known.usdc.contract);
    yield await checkFees(network, node, deriveKeys(key, 0).fees.publicKey());
  } catch (error) {
    yield finding(`${name} node`, `${(error as Error).message} Run this again.`, "");
  } finally {
    await Promise.all(nodes.map((node) => node.close()));
  }
}

async function checkNode(
  { blockTimeMs, local }: StellarNetworkConfig,
  node: Node,
  check: string,
): Promise<Finding> {
  try {
    const { number, timestamp, oldest } = await node.head();
    const age = Math.round(Date.now() / 1000 - timestamp);
    const doubts = [
      age > BEHIND_SECONDS + blockTimeMs / 1000 &&
        `Its newest ledger is ${age} s old. Payments wait while it is in use.`,
      !local &&
        (number - oldest) * blockTimeMs < LEAST_HISTORY_MS &&
        `It keeps only ${number - oldest + 1} ledgers. A payment that is open through a longer outage stays held.`,
    ];
    return caution(check, doubts, `ledger ${number}${local ? " of the simulator" : ""}`);
  } catch (error) {
    return finding(check, (error as Error).message.replace("RPC URL 1", "The RPC URL"), "");
  }
}

async function checkFees(
  { name, known, maxFee }: StellarNetworkConfig,
  node: Node,
  address: string,
): Promise<Finding> {
  const check = `${name} fee account`;
  const balance =
    holdingIn(await node.entries(keysOf(known.xlm, address)), known.xlm, address)?.spendable ?? 0n;
  const detail = `${address} can spend ${formatAmount(balance, STELLAR_DECIMALS)} XLM`;
  if (balance < maxFee) return finding(check, `${detail}, too little for one payment. Send it some.`, "");
  const payments = balance / BigInt(maxFee);
  return caution(
    check,
    [payments < FEW_PAYMENTS && `${detail}, which may last only ${payments} payments.`],
    detail,
  );
}
