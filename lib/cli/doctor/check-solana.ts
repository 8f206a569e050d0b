import { hexToBytes } from "viem";
import { createRpc } from "@/lib/core/chain/rpc";
import type { Config, Network } from "@/lib/core/config/config";
import { createAccountReader } from "@/lib/core/rails/solana/accounts";
import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import { type Ask, askOver, CONFIRMED, otherCluster } from "@/lib/core/rails/solana/node";
import { tokenProblems } from "@/lib/core/rails/solana/station";
import { RESERVE_LAMPORTS } from "@/lib/core/rails/solana/verify";
import { formatAmount } from "@/lib/protocol/money";
import { attempt, caution, type Finding, finding } from "./finding";

const PAYMENT_LAMPORTS = 10_001;
const FEW_PAYMENTS = 1000;

/** Checks every node, and through the first that is right, the mints and the fee payer. */
export async function* checkSolana({ solana }: Pick<Config, "solana">): AsyncGenerator<Finding> {
  if (!solana) return;
  const feePayer = signerFromSeed(hexToBytes(solana.feePayerKey)).address;
  for (const network of solana.networks) yield* checkCluster(network, feePayer);
}

async function* checkCluster(network: Network, feePayer: string): AsyncGenerator<Finding> {
  const { name, rpcUrl, fallbackRpcUrls = [] } = network;
  const nodes = [rpcUrl, ...fallbackRpcUrls].map((url) => createRpc(name, url));
  try {
    let right: Ask | undefined;
    for (const [i, { rpc }] of nodes.entries()) {
      yield await attempt(`${name} ${i === 0 ? "node" : `fallback node ${i}`}`, async () => {
        const other = await otherCluster(network, rpc);
        if (other) throw new Error(`It serves ${other}, not ${network.id}. Check its URL.`);
        const ask = askOver(network, rpc);
        const { absoluteSlot } = await ask("getEpochInfo", CONFIRMED);
        // Without history, a payment that another facilitator sent cannot be found.
        await ask("getSignaturesForAddress", feePayer, { ...CONFIRMED, limit: 1 });
        right ??= ask;
        return `slot ${absoluteSlot}, with history from ${await ask("getFirstAvailableBlock")}`;
      });
    }
    if (!right) return;
    const problems = await tokenProblems(network, createAccountReader({ ask: right, network }));
    yield finding(`${name} tokens`, problems, network.tokens.map(({ symbol }) => symbol).join(", "));
    yield judgeFunds(`${name} fee payer`, feePayer, (await right("getBalance", feePayer, CONFIRMED)).value);
  } catch (error) {
    yield finding(`${name} node`, `${(error as Error).message} Run this again.`, "");
  } finally {
    await Promise.all(nodes.map(({ close }) => close()));
  }
}

function judgeFunds(check: string, feePayer: string, lamports: number): Finding {
  const detail = `${feePayer} has ${formatAmount(BigInt(lamports), 9)} SOL`;
  const payments = Math.floor((lamports - RESERVE_LAMPORTS) / PAYMENT_LAMPORTS);
  if (payments < 1) return finding(check, `${detail}, too little for one payment. Send it some.`, "");
  return caution(
    check,
    [payments < FEW_PAYMENTS && `${detail}, enough for about ${payments} payments.`],
    detail,
  );
}
