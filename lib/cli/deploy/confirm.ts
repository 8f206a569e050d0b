import { setTimeout as sleep } from "node:timers/promises";
import { keccak256, parseTransaction, type RpcTransactionReceipt } from "viem";
import { goingFees, toSign } from "@/lib/core/chain/family";
import { RpcError } from "@/lib/core/chain/rpc";
import { ConfigError } from "@/lib/core/config/config-error";
import type { Entry } from "./journal";
import { minedCount, report, type Site } from "./site";

const GIVE_UP_MS = 300_000;
const RAISE_AFTER_BLOCKS = 6;
const MAX_FEE_MULTIPLE = 4n;

/** Offers a stored transaction until it is mined, waits out the network's confirmations, and stores its outcome. */
export async function confirm(site: Site, entry: Entry): Promise<void> {
  const { network, rpc, journal } = site;
  const { blockTimeMs, confirmations } = network;
  const deadline = Date.now() + GIVE_UP_MS + confirmations * blockTimeMs;
  let offeredAt: number | undefined;
  let cause = "";
  for (; Date.now() < deadline; await sleep(Math.min(1000, blockTimeMs / 2))) {
    const receipt = await findReceipt(site, entry);
    if (receipt) {
      cause = "Too few blocks have followed it.";
      const height = Number(await rpc({ method: "eth_blockNumber" }));
      if (Number(receipt.blockNumber) + confirmations > height) continue;
      entry.outcome = Number(receipt.status) === 1 ? "done" : "reverted";
      journal.save();
      return report(site, `${entry.step}: ${entry.outcome} in ${receipt.transactionHash}`);
    }
    if ((await minedCount(site, entry.from)) > entry.nonce) {
      cause = `Its nonce is used, but the node has no receipt. If something else sent from ${entry.from}, remove it from ${journal.path}.`;
    } else if (!offeredAt || Date.now() - offeredAt > Math.max(3000, RAISE_AFTER_BLOCKS * blockTimeMs)) {
      if (offeredAt) await raiseFees(site, entry);
      offeredAt = Date.now();
      cause = await offer(site, entry);
    }
  }
  throw new ConfigError(
    `"${entry.step}" is not confirmed on ${network.name}. ${cause} Run this again to go on.`,
  );
}

async function findReceipt({ rpc }: Site, { attempts }: Entry): Promise<RpcTransactionReceipt | undefined> {
  for (const raw of attempts) {
    const receipt = await rpc({ method: "eth_getTransactionReceipt", params: [keccak256(raw)] });
    if (receipt?.blockNumber) return receipt;
  }
  return undefined;
}

async function offer(site: Site, { step, attempts: [raw] }: Entry): Promise<string> {
  try {
    await site.rpc({ method: "eth_sendRawTransaction", params: [raw] });
    return "The node took it, but no block has.";
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    report(site, `${step}: the node answers "${error.message}"`);
    return `The node answers "${error.message}".`;
  }
}

/** Nodes take a replacement only if both fees rise by a tenth or more. */
async function raiseFees(site: Site, entry: Entry): Promise<void> {
  const { account, network, journal } = site;
  if (entry.from !== account.address) return;
  const { to, data = "0x", gas = 0n, ...old } = parseTransaction(entry.attempts[0]);
  const going = await goingFees(site);
  const raise = (now: bigint, before = 0n): bigint =>
    now > (before * 5n) / 4n ? now : (before * 5n) / 4n + 1n;
  const fees = {
    maxFeePerGas: raise(going.maxFeePerGas, old.maxFeePerGas ?? old.gasPrice),
    maxPriorityFeePerGas: raise(going.maxPriorityFeePerGas, old.maxPriorityFeePerGas),
  };
  if (fees.maxFeePerGas > going.maxFeePerGas * MAX_FEE_MULTIPLE) return;
  const request = { to: to ?? undefined, data, gas, nonce: entry.nonce, ...fees };
  entry.attempts.unshift(await account.signTransaction(toSign(network, request)));
  journal.save();
}
